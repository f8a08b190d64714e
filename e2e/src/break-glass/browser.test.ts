import { answer, describeConsole, go, press, pseudonymOf, rowOf, see } from '../console/support.js';
import { enrol, passFor, PHONE } from '../phone/support.js';
import { expectAccessible, holdBack } from '../support/pages.js';
import { PASSWORD } from '../support/world.js';
import { ORDERS, REASON, RESOURCES, SITE } from './support.js';

describeConsole('break-glass in a browser', { site: SITE }, ({ world, newPage, signIn }) => {
  let main;
  beforeAll(async () => (main = await world.addResourceManager('main', { resources: RESOURCES })));

  test('from the request on a phone to its review in the console', async () => {
    const [desk, phone] = [await signIn(['auditor', 'operator']), await newPage(PHONE)];
    await go(desk, 'sessions');
    const nurse = await enrol(world, `${world.roles.url}/phone/`, phone);

    await press(phone, 'Emergency access');
    await see(phone, 'This is reported');
    await phone.getByLabel(/Ward records.*To read, as nurse@ward-3, for 10 min/).check();
    await phone.getByLabel('Why do you need it?').fill(REASON);
    await phone.getByLabel('Password').fill('not this one');
    await press(phone, 'Open and report');
    await see(phone, 'That password is wrong.');
    await expectAccessible(phone, 'phone-break-glass');
    await phone.getByLabel('Password').fill(PASSWORD);
    await press(phone, 'Open and report');
    await see(passFor(phone, 'Ward records'), 'It has been reported, and cannot be extended.');
    await expectAccessible(phone, 'phone-break-glass-open');

    const [{ session }] = await main.api.send('GET', '/sessions');
    const row = rowOf(desk, pseudonymOf({ id: session }));
    const banner = desk.getByRole('alert').filter({ hasText: '1 use waits for review' });
    await see(row, 'Break-glass');
    await go(desk, '');
    await see(desk.locator('.feed').first(), 'Break-glass');
    await expectAccessible(desk, 'console-live-break-glass');
    await banner.getByRole('link', { name: 'Open the queue' }).click();
    await see(row, 'Open now');
    expect(await desk.locator('main').innerText()).not.toMatch(new RegExp(`${nurse}\\b|Остановка`));

    await press(row, 'Unmask entry 1');
    await answer(desk, { Reason: 'the daily review' });
    await Promise.all([see(row, nurse), see(row, REASON)]);
    await expectAccessible(desk, 'console-break-glass');
    await press(passFor(phone, 'Ward records'), 'Close');
    await see(row, 'Ended: released');

    await press(row, 'Review entry 1');
    await desk.getByLabel('Verdict').selectOption('justified');
    await answer(desk, { Reason: 'The reader was dead' });
    await see(desk, 'Nothing waits for review');
    await banner.waitFor({ state: 'detached' });
    await press(desk, 'Reviewed');
    await see(row, `Justified by ${desk.staffName}`);
    await row.getByRole('button', { name: /^Timeline/ }).click();
    await see(desk, 'Broke the glass as nurse@ward-3');
  });

  test('the phone asks for the item where a rule needs one', async () => {
    const pharmacy = await world.addResourceManager('pharmacy', { resources: ORDERS, subject: 'pseudonym' });
    const phone = await newPage(PHONE);
    const slow = await holdBack(phone, `${main.url}/**`);
    await enrol(world, `${world.roles.url}/phone/`, phone);
    await press(phone, 'Emergency access');
    await phone.getByLabel(/Orders.*To give/).check();
    await phone.getByLabel('Item').fill('rx-7');
    await slow.release();
    await see(phone, 'Ward records');
    await phone.getByLabel('Why do you need it?').fill(REASON);
    await phone.getByLabel('Password').fill(PASSWORD);
    await press(phone, 'Open and report');
    await see(passFor(phone, 'Orders'), 'You may give rx-7');
    expect(await pharmacy.audit({ type: 'granted' })).toMatchObject([
      { object: 'rx-7', kind: 'break-glass' },
    ]);
  });
});
