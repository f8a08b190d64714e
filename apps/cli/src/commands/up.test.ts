import { welcome } from './up.js';

const lineAfterPhoneLink = (isSample) => {
  const manager = { url: 'http://127.0.0.1:7421' };
  const started = {
    roleManager: manager,
    resourceManager: manager,
    console: `${manager.url}/console/`,
    isSample,
  };
  const lines = welcome(started, { data: '.nearproof' }, false);
  return lines[lines.indexOf('  Phone app         http://127.0.0.1:7421/phone/') + 1];
};

test('the phone link comes with a caveat on the sample site, and on no other', () => {
  expect(lineAfterPhoneLink(true)).toMatch(/cannot tap the sample’s readers.*docs\/phone\.md/);
  expect(lineAfterPhoneLink(false)).not.toMatch(/sample/);
});
