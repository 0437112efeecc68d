// The page's state is in the URL's fragment, which a browser sends to nobody: "#/view?name=value".

export function currentRoute() {
  const [, view = '', query = ''] = location.hash.match(/^#\/([^?]*)\??(.*)$/) ?? [];
  const { at, ...params } = Object.fromEntries(new URLSearchParams(query));
  return { view, params, at };
}

export function linkTo(view, params = {}) {
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value)).toString();
  return `#/${view}${query && '?'}${query}`;
}

export function go(view, params) {
  location.hash = linkTo(view, params);
}

/** Shows a record beside the current view, or none. */
export function openRecord(at) {
  const { view, params } = currentRoute();
  go(view, { ...params, at });
}
