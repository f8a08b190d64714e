import { Proximity } from './proximity.js';

/** Plays one sample from each source every half second, and returns each choice that was made. */
function choices(signals, threshold = -70) {
  const proximity = new Proximity(threshold);
  const made = [];
  for (let step = 0; step < 40; step++) {
    for (const [source, signal] of Object.entries(signals)) proximity.hear(source, signal(step), step * 500);
    const nearest = proximity.nearest(step * 500);
    if (nearest !== made.at(-1)) made.push(nearest);
  }
  return made;
}

test.each([-70, -80])(
  'room A steady at -60 dBm and room B at -75 with one sample of -55: no move, at a threshold of %i',
  (threshold) => {
    for (let stray = 0; stray < 40; stray++)
      expect(choices({ b: (step) => (step === stray ? -55 : -75), a: () => -60 }, threshold)).toEqual(['a']);
  },
);

test.each([127, 0, NaN])('-90, -91, %d, -90 is never near', (unavailable) => {
  expect(choices({ a: (step) => [-90, -91, unavailable, -90][step % 4] })).toEqual([]);
  expect(choices({ a: () => unavailable })).toEqual([]);
});

test('two rooms of about the same strength do not take turns', () => {
  expect(choices({ a: (step) => (step < 12 ? -60 : -65), b: (step) => (step < 12 ? -65 : -60) })).toEqual([
    'a',
  ]);
});

test('a room that stays much stronger takes over, and one that falls silent is given up', () => {
  expect(
    choices({ a: () => -66, b: (step) => (step < 10 ? -85 : step < 28 ? -55 : 127) }).slice(0, 2),
  ).toEqual(['a', 'b']);
  expect(choices({ a: (step) => (step < 10 ? -60 : 127) })).toEqual(['a', undefined]);
});
