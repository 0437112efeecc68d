import { el } from './dom.js';

const numbers = new Intl.NumberFormat('en');
const two = (n) => String(n).padStart(2, '0');

export const number = (n) => numbers.format(n);

export const counted = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;

export function size(bytes) {
  if (bytes < 1 << 10) return counted(bytes, 'byte');
  const [unit, name] = bytes < 1 << 20 ? [1 << 10, 'KiB'] : [1 << 20, 'MiB'];
  return `${Number((bytes / unit).toFixed(1))} ${name}`;
}

// Times are in the browser's zone.
export const day = (date) => `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())}`;
export const clock = (date) => `${two(date.getHours())}:${two(date.getMinutes())}:${two(date.getSeconds())}`;
export const moment = (date) => `${day(date)} ${clock(date)}`;

/** The time of day for today, else the date. */
export const recent = (date) => (day(date) === day(new Date()) ? clock(date) : day(date));

export function duration(millis) {
  const seconds = Math.max(0, Math.round(millis / 1000));
  const [unit, name] = [[86400, 'd'], [3600, 'h'], [60, 'min']].find(([length]) => seconds >= 2 * length) ?? [1, 's'];
  return `${Math.floor(seconds / unit)} ${name}`;
}

export const ago = (date) => `${duration(Date.now() - date)} ago`;

/** Words an RFC 3339 time, and keeps the exact one for a tooltip. */
export function time(exact, wording) {
  return el('time', { dateTime: exact, title: exact }, wording(new Date(exact)));
}
