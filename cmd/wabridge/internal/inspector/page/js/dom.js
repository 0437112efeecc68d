// Every node is made here. A string is always a text node: nothing parses markup.

/** Makes an element from "tag.class.class". Children that are not set are left out. */
export function el(description, properties = {}, ...children) {
  const [tag, ...classes] = description.split('.');
  const node = Object.assign(document.createElement(tag), properties);
  if (classes.length > 0) node.classList.add(...classes);
  fill(node, ...children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat().filter(Boolean));
}

/** Holds a sender's text, whose direction then has no bearing on what is beside it. */
export function isolated(text, className = 'sent') {
  return text && el(`bdi.${className}`, {}, text);
}

export function button(label, onclick) {
  return el('button.action', { type: 'button', onclick }, label);
}

/** A message in place of content. */
export function blank(title, ...explanation) {
  return el('div.blank', {}, el('h2', {}, title), el('p', {}, ...explanation));
}

export function loading(what) {
  return el('div.blank.loading', { role: 'status' }, el('p', {}, what));
}

/** A message beside content. Its tone is bad or warn. */
export function notice(tone, title, ...explanation) {
  return el(`div.notice.${tone}`, { role: tone === 'bad' ? 'alert' : 'status' }, el('strong', {}, title), ' ', ...explanation);
}

/** A place for the cause of a failure. It stays as it is while the cause does, so that it is read out once. */
export function troubleSpot() {
  const node = el('div');
  let shown;
  const show = (error) => {
    if (error?.message === shown) return;
    shown = error?.message;
    fill(node, error && notice('bad', 'Trying again.', sentence(error.message)));
  };
  return { node, show };
}

export function sentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? '' : '.');
}

/** Each column is [heading, class]. The headings are repeated in the cells, for a narrow screen. */
export function table(columns, rows) {
  const cell = (content, i) => {
    const node = el(`td.${columns[i][1]}`, {}, content);
    node.dataset.heading = columns[i][0];
    return node;
  };
  return el('table', {},
    el('thead', {}, el('tr', {}, columns.map(([heading, className]) => el(`th.${className}`, { scope: 'col' }, heading)))),
    el('tbody', {}, rows.map((cells) => el('tr', {}, cells.map(cell)))));
}
