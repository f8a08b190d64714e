import { suggest } from './suggest.js';

const KNOWN = [
  'gare.level-0.etam',
  'gare.level-0.relay.1',
  'gare.level-0.relay.2',
  'gare.level-0.consigne',
  'ward-3',
  'ward-4',
];

test.each([
  ['gare.level-0.relay', ['gare.level-0.relay.1', 'gare.level-0.relay.2']],
  ['station.level-0.consigne', ['gare.level-0.consigne']],
  ['Consigne', ['gare.level-0.consigne']],
  ['gare.level-0.kiosk', []],
  ['ward-5', ['ward-3', 'ward-4']],
  ['x', []],
])('%s suggests %j', (written, names) => {
  expect([...suggest(written, KNOWN).matchAll(/"(.*?)"/g)].map(([, name]) => name)).toEqual(names);
});
