// The view of each topic's count, last event and consumer lag.

import { el, isolated, notice, sentence, table } from './dom.js';
import { ago, counted, number, time } from './format.js';
import { polledView } from './polled.js';
import { linkTo } from './route.js';

const columns = [['Topic', 'lead'], ['Records', 'figure'], ['Last event', 'short'], ['Consumer lag', 'wide']];

export function topicsView({ signal }) {
  return polledView({ title: 'Topics', path: 'topics', pauseMillis: 5000, signal, draw });
}

function draw({ topics, lag_trouble: lagTrouble }) {
  const used = topics.filter((topic) => topic.records > 0 || topic.groups).sort((a, b) => b.records - a.records);
  const absent = topics.filter((topic) => topic.absent);
  const empty = topics.filter((topic) => !used.includes(topic) && !topic.absent);
  return [
    lagTrouble && notice('warn', 'Kafka does not tell all of the lag.', sentence(lagTrouble)),
    used.length > 0 && table(columns, used.map((topic) => [
      link(topic),
      number(topic.records),
      topic.last ? time(topic.last, ago) : 'none',
      topic.groups?.map(lagOf) ?? el('span.tally', {}, lagTrouble ? 'unknown' : 'no group'),
    ])),
    used.length > 0 && el('p.footnote', {}, 'Lag counts the records after a group’s commits. Kafka lists only the groups that this login may describe.'),
    names(counted(empty.length, 'topic is empty', 'topics are empty'), empty),
    names(counted(absent.length, 'topic does not exist', 'topics do not exist'), absent),
  ];
}

function link({ name, field }) {
  return el('a.id', { href: linkTo('events', { field }) }, name);
}

function lagOf({ group, lag }) {
  return el('div.lag', {}, isolated(group), el(`span.badge.${lag > 0 ? 'warn' : 'good'}`, {}, lag > 0 ? `${number(lag)} behind` : 'up to date'));
}

function names(title, topics) {
  return topics.length > 0 && el('section.names', {}, el('h2', {}, title), el('ul', {}, topics.map(({ name }) => el('li.id', {}, name))));
}
