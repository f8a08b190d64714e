// The guarantees together: seeded random histories against the real services and against a model small enough to read.
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { codeOf } from '../support/eventually.js';
import { interceptLink } from '../support/wire.js';
import { useWorld } from '../support/world.js';

const [CONFIRM_EVERY, MAX_AGE, SKEW] = [300_000, 100_000, 2000];
const PLACES = {
  'ward-3-door': 'ward',
  'lobby-door': 'lobby',
  'car-park-gate': 'outside',
  'roof-mast': 'building',
};
const IN_BUILDING = ['ward', 'lobby', 'building'];
const WANTS = {
  records: {
    role: 'nurse@ward-3',
    resource: 'records',
    action: 'read',
    proves: ['ward'],
    stays: ['ward', 'building'],
  },
  directory: {
    role: 'staff@infirmary',
    resource: 'directory',
    action: 'read',
    proves: IN_BUILDING,
    stays: IN_BUILDING,
  },
  buying: {
    role: 'buyer',
    resource: 'invoices',
    action: 'buy',
    proves: IN_BUILDING,
    stays: IN_BUILDING,
    rival: 'payer',
  },
  paying: {
    role: 'payer',
    resource: 'invoices',
    action: 'pay',
    proves: IN_BUILDING,
    stays: IN_BUILDING,
    rival: 'buyer',
  },
};

const world = useWorld();
const { now, advance } = world.clock;
const managers = [];
beforeAll(async () => {
  world.clock.freeze();
  managers.push(await world.addResourceManager('main'), await world.addResourceManager('other'));
});

class Model {
  sessions = [];
  seen = [];
  locked = false;

  get live() {
    return this.sessions.filter((session) => !session.ended && session.deadline > now());
  }

  end(which) {
    for (const session of this.live.filter(which)) session.ended = true;
  }

  /** Lets the tap take away what it rules out, and says whether it is fit to admit. */
  present(tap) {
    if (!tap.latest && now() - tap.time < 300_000 - SKEW) {
      tap.latest = Math.min(tap.time + SKEW, now());
      const since = this.seen.filter((other) => other.time > tap.latest);
      this.end(
        ({ want }) =>
          !want.stays.includes(tap.place) && !since.some(({ place }) => want.proves.includes(place)),
      );
      this.seen.push(tap);
    }
    const isNested = (one, two) => one === two || (one === 'building' && IN_BUILDING.includes(two));
    const superseded = this.seen.some(
      ({ place, latest }) => !isNested(place, tap.place) && !isNested(tap.place, place) && latest >= tap.time,
    );
    return !superseded && !this.locked && now() - tap.time < 300_000;
  }
}

const isFresh = (tap) => now() - tap.time <= MAX_AGE;
const pick = (list, back) => list.at(-1 - (back % list.length));

const STEPS = {
  async tap(run, { device }) {
    run.taps.push({ ...(await run.person.tap(device)), place: PLACES[device], time: now() });
  },
  async request({ model, person, taps }, { back, want: name, manager }) {
    const [tap, want] = [pick(taps, back), WANTS[name]];
    const activates = model.present(tap) && want.proves.includes(tap.place);
    // The Role Manager cannot know that the Resource Manager will find the proof too old.
    if (activates) model.end((session) => session.want.role === want.rival);
    const real = await person.request(managers[manager], { ...want, at: tap }).catch((error) => error);
    expect(real.name !== 'Refusal').toBe(activates && isFresh(tap));
    if (real.name !== 'Refusal') model.sessions.push({ real, want, deadline: tap.time + CONFIRM_EVERY });
  },
  async confirm({ model, person, taps }, { back }) {
    const tap = pick(taps, back);
    const admits = model.present(tap) && isFresh(tap);
    for (const session of model.live.filter(({ want }) => admits && want.proves.includes(tap.place))) {
      session.deadline = Math.max(session.deadline, tap.time + CONFIRM_EVERY);
    }
    await codeOf(person.confirm(tap));
  },
  async release({ model, person }, { back }) {
    const session = pick(model.sessions, back);
    model.end((candidate) => candidate === session);
    if (session) await person.phone.release(session.real);
  },
  async lock({ model, person }) {
    model.locked = !model.locked;
    model.end(() => model.locked);
    await world.lock('people', person.id, model.locked);
  },
  wait: (_run, { ms }) => advance(ms),
  /** Requests and confirmations from the ward race with the exit that followed. Whatever the order, none survives. */
  async race(run, { delays }) {
    const { model, person, taps } = run;
    for (const device of ['ward-3-door', 'car-park-gate']) await (advance(1), STEPS.tap(run, { device }));
    const [inside, exit] = taps.slice(-2);
    const moves = [
      () => person.request(managers[0], { at: inside }),
      () => person.request(managers[1], { at: inside }),
      () => person.confirm(inside),
      () => person.request(managers[0], { at: exit }),
    ];
    const results = await Promise.all(
      moves.map((move, index) =>
        sleep(delays[index])
          .then(move)
          .catch(() => undefined),
      ),
    );
    for (const real of results.slice(0, 2).filter(Boolean))
      model.sessions.push({ real, want: WANTS.records, deadline: inside.time + CONFIRM_EVERY });
    model.present(inside);
    model.present(exit);
  },
};

const back = fc.oneof({ weight: 3, arbitrary: fc.constant(0) }, fc.nat(5));
const step = (weight, name, fields = {}) => ({
  weight,
  arbitrary: fc.record({ name: fc.constant(name), ...fields }),
});
const history = fc.array(
  fc.oneof(
    step(6, 'tap', { device: fc.constantFrom('ward-3-door', 'ward-3-door', ...Object.keys(PLACES)) }),
    step(8, 'request', { back, want: fc.constantFrom('records', ...Object.keys(WANTS)), manager: fc.nat(1) }),
    step(4, 'confirm', { back }),
    step(3, 'wait', { ms: fc.constantFrom(40_000, 80_000, 200_000) }),
    step(1, 'release', { back }),
    step(1, 'race', { delays: fc.array(fc.nat(40), { minLength: 4, maxLength: 4 }) }),
    step(1, 'lock'),
  ),
  { minLength: 25, maxLength: 35 },
);

test('over random histories, a guard allows a ticket exactly when the model does', async () => {
  const tally = { allowed: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(history, fc.infiniteStream(fc.nat(15)), async (steps, jitter) => {
      // Answers and notices overtake one another, and some acknowledgements are lost.
      jest.restoreAllMocks();
      interceptLink(async (pattern, _request, send) => {
        const delay = jitter.next().value;
        if (pattern === 'notices.acknowledge' && delay % 3 === 0) throw new Error('lost on the way');
        return send().finally(() => sleep(delay));
      });
      const run = {
        model: new Model(),
        person: await world.addPerson(['nurse@ward-3', 'buyer', 'payer']),
        taps: [],
      };
      for (const { name, ...fields } of [{ name: 'tap', device: 'ward-3-door' }, ...steps]) {
        advance(1);
        await STEPS[name](run, fields);
        if (name === 'tap') continue;
        await world.settle();
        for (const session of run.model.sessions) {
          const verdict = await run.person.use(session.real);
          const allowed = run.model.live.includes(session);
          expect(`after ${name}: ${verdict}`).toMatch(allowed ? /: allowed$/ : /: (?!allowed$)/);
          tally[allowed ? 'allowed' : 'refused']++;
        }
      }
      for (const { real, ended } of run.model.sessions)
        if (ended) expect(await world.revocations(real)).toHaveLength(1);
      world.closePhones();
    }),
    { seed: Number(process.env.SEED ?? 2010), numRuns: Number(process.env.RUNS ?? 12), endOnFailure: true },
  );
  expect(Math.min(tally.allowed, tally.refused)).toBeGreaterThan(50);
}, 600_000);
