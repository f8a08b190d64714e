import { inWords } from './delegation.js';

const [bay, hall, nights] = [{ at: 'bay' }, { at: 'hall' }, { during: 'nights' }];

test.each([
  [[{ all: [bay, nights] }, { not: hall }], 'in BAY and during nights and outside HALL'],
  [[{ any: [bay, hall] }], 'in BAY or in HALL'],
  [[{ any: [bay, hall] }, nights], '(in BAY or in HALL) and during nights'],
  [[{ not: { all: [bay, nights] } }], 'when not (in BAY and during nights)'],
])('conditions keep their grouping in words: %j', (conditions, words) => {
  expect(inWords(conditions, (place) => place.toUpperCase())).toBe(words);
});
