import { codeOf, eventually } from './support/eventually.js';
import { useWorld } from './support/world.js';

const WEEK_MS = 7 * 86_400_000;
/** A Friday, at 22:00 in London, when the porters' schedule opens. */
const OPENING = Date.parse('2027-01-01T22:00:00Z');
const KEYS = { resource: 'keys', action: 'take', role: 'porter' };

const world = useWorld();
let main, porter;
beforeAll(async () => (main = await world.addResourceManager('main')));
beforeEach(async () => {
  // To an hour before the next opening, in summer time too.
  const inWinter = OPENING + Math.ceil((world.clock.now() + 60_000 - OPENING) / WEEK_MS) * WEEK_MS;
  const hour = new Date(inWinter).toLocaleString('en-GB', { timeZone: 'Europe/London', hour: 'numeric' });
  const opening = inWinter - (Number(hour) - 22) * 3_600_000;
  world.clock.advance(opening - 3_600_000 - world.clock.now());
  porter = await world.addPerson(['porter']);
});

const refusals = async () =>
  (await world.roles.audit({ type: 'refused' })).filter(({ person }) => person === porter.id).length;

/** Starts to wait, and returns once the first try has been refused. */
async function startWaiting(options) {
  const outcome = codeOf(porter.request(main, { ...KEYS, waitMs: 60_000, ...options }));
  await eventually(async () => expect(await refusals()).toBeGreaterThan(0));
  return { outcome };
}

test('the same tap is granted once the schedule opens', async () => {
  world.clock.advance(3_600_000 - 5000);
  const { outcome } = await startWaiting();
  world.clock.advance(5000);
  expect(await outcome).toBe('ok');
  expect(await porter.use(porter.phone.sessions[0])).toBe('allowed');
});

test('a longer wait takes fresh taps', async () => {
  world.clock.advance(3_600_000 - 25_000);
  const { outcome } = await startWaiting({ retap: () => porter.tap('ward-3-door') });
  world.clock.advance(25_000);
  expect(await outcome).toBe('ok');
});

test('without them, a tap that goes stale ends the wait with the first refusal', async () => {
  world.clock.advance(3_600_000 - 25_000);
  const { outcome } = await startWaiting();
  world.clock.advance(25_000);
  expect(await outcome).toBe('condition_not_met');
  expect((await main.audit({ type: 'refused' })).at(-1).reason).toBe('proof_stale');
});

test('it asks again, at most once a second, until the time is up, and only once by default', async () => {
  expect(await codeOf(porter.request(main, KEYS))).toBe('condition_not_met');
  expect(await refusals()).toBe(1);
  expect(await codeOf(porter.request(main, { ...KEYS, waitMs: 2000 }))).toBe('condition_not_met');
  const before = await refusals();
  expect(before).toBeLessThanOrEqual(5);

  const controller = new AbortController();
  const outcome = codeOf(porter.request(main, { ...KEYS, waitMs: 600_000, signal: controller.signal }));
  await eventually(async () => expect(await refusals()).toBeGreaterThanOrEqual(before + 3));
  controller.abort();
  expect(await outcome).toBe('condition_not_met');
});

test('any other refusal is final', async () => {
  expect(await codeOf(porter.request(main, { ...KEYS, role: 'buyer', waitMs: 600_000 }))).toBe(
    'role_not_assigned',
  );
  expect(await refusals()).toBe(1);
});

test.each([
  ['a signal', (controller) => controller.abort()],
  ['closing the phone', () => porter.phone.close()],
  ['signing out', () => porter.phone.signOut()],
])('%s ends the wait', async (_name, stop) => {
  const controller = new AbortController();
  const { outcome } = await startWaiting({ waitMs: 600_000, signal: controller.signal });
  await stop(controller);
  expect(await outcome).toBe('condition_not_met');
});
