import { Random } from '../random.js';
import { DEVICES } from '../site.js';
import { catalogueOf, KINDS } from './catalogue.js';
import { planRounds } from './plan.js';

const MANAGERS = ['role-manager', 'east', 'west'];
const replicas = MANAGERS.flatMap((manager) => [`${manager}-1`, `${manager}-2`]);
const named = (names) => new Map(names.map((name) => [name, {}]));
const catalogue = catalogueOf({
  system: {
    resourceManagers: ['east', 'west'].map((name) => ({ name, replicas: ['one', 'other'] })),
    rig: {
      services: named([...replicas, 'east-guard', 'west-guard']),
      wires: named([
        ...MANAGERS.map((manager) => `clients to ${manager}`),
        ...replicas.flatMap((replica) => [`${replica} to postgres`, `${replica} to redis`]),
        ...replicas.slice(2).map((replica) => `${replica} to role-manager`),
      ]),
    },
    postgres: { program: { name: 'postgres' } },
    redis: { program: { name: 'redis' } },
    devices: DEVICES.map((name) => ({ name })),
  },
});

function roundsOf(seed) {
  const rounds = [];
  for (const round of planRounds(catalogue, new Random(seed).fork('faults'))) {
    rounds.push(round);
    if (rounds.flat().length >= 200) return rounds;
  }
}

test.each(['1', '2', '3'])(
  '200 faults from seed %s do each thing to each target, and none gets two at once',
  (seed) => {
    const rounds = roundsOf(seed);
    const planned = new Set(rounds.flat().map(({ fault }) => fault));
    const leftOut = KINDS.flatMap((kind) =>
      catalogue[kind].filter((fault) => !planned.has(fault)).map(({ target }) => `${kind} ${target}`),
    );
    expect(leftOut).toEqual([]);
    for (const round of rounds) {
      const held = round.flatMap(({ fault }) => fault.holds);
      expect(new Set(held).size).toBe(held.length);
    }
  },
);

test('the seed decides the plan', () => {
  const [one, again, other] = ['1', '1', '2'].map((seed) => JSON.stringify(roundsOf(seed)));
  expect(again).toBe(one);
  expect(other).not.toBe(one);
});
