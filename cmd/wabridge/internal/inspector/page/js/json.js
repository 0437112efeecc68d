// Lays JSON out from its text. Parsing it would round large numbers, and reorder or drop keys.

import { el } from './dom.js';

// A string may lack its end, where a large value was cut.
const tokens = /("(?:[^"\\]+|\\.)*"?)( *:)?|(\{ *\}|\[ *\])|([{[])|([}\]])|(,)|([^ "{}[\],]+)/g;
// Colours are left off beyond this many elements, and indentation beyond this depth.
const mostColoured = 5000;
const deepest = 20;

export function layOutJSON(text) {
  const nodes = [];
  let plain = '';
  let depth = 0;
  const newLine = () => `\n${'  '.repeat(Math.min(depth, deepest))}`;
  const colour = (className, token) => {
    if (nodes.length / 2 >= mostColoured) {
      plain += token;
      return;
    }
    nodes.push(plain, el(`bdi.${className}`, { dir: 'ltr' }, token));
    plain = '';
  };
  for (const [, string, colon, empty, opening, closing, comma, literal] of text.matchAll(tokens)) {
    if (string) colour(colon ? 'key' : 'string', string);
    if (literal) colour('literal', literal);
    depth += Boolean(opening) - Boolean(closing);
    if (colon) plain += ': ';
    if (empty) plain += empty;
    if (opening || comma) plain += (opening ?? comma) + newLine();
    if (closing) plain += newLine() + closing;
  }
  return [...nodes, plain];
}
