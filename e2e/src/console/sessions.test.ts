import { parse } from 'csv-parse/sync';
import { codeOf, eventually } from '../support/eventually.js';
import { expectAccessible, holdBack } from '../support/pages.js';
import { SITE } from '../support/policies.js';
import {
  answer,
  describeConsole,
  downloaded,
  go,
  HOSTILE,
  press,
  pseudonymOf,
  rowOf,
  see,
} from './support.js';

const site = SITE.replace('ward-3: { type: ward,', `ward-3: { name: "${HOSTILE}", type: ward,`);
const rowsOf = ({ text }) => parse(text, { bom: true, columns: true });

describeConsole('sessions in the console', { site }, ({ world, signIn }) => {
  let manager;
  beforeAll(async () => (manager = await world.addResourceManager('wards')));

  test('a walk away is seen live, without a name, and neither manager is told the other’s half', async () => {
    const page = await signIn(['viewer']);
    const sent = [];
    page.on('request', (request) => sent.push(`${request.url()} ${request.postData()}`));
    const nurse = await world.addPerson();
    await see(page, 'No session is live');
    const session = await nurse.request(manager);
    const live = page.getByRole('region', { name: 'Newest sessions' });
    await see(live, `${pseudonymOf(session)} ${HOSTILE}`);
    await see(page.getByRole('button', { name: HOSTILE }), '1 present');

    await nurse.confirm('lobby-door');
    const ended = page.getByRole('region', { name: 'Latest revocations' });
    await see(ended, `${HOSTILE} → lobby`);
    await see(ended, 'Left extent');
    await see(live, 'No session is live');
    await expectAccessible(page, 'live-tree');

    await press(ended, `Timeline of session ${pseudonymOf(session)}`);
    await see(page.getByRole('dialog'), 'Closed');
    expect((await page.locator('.timeline strong').allTextContents()).slice(0, 5)).toEqual([
      'Tapped, and asked for nurse@ward-3',
      'Granted read on records',
      'Tapped again',
      'Lost nurse@ward-3',
      'Revoked',
    ]);
    await see(page.locator('.why'), 'Seen at lobby.');
    await expectAccessible(page, 'timeline');
    expect(await page.content()).not.toContain(nurse.id);

    await go(page, 'revocations?place=infirmary&role=nurse&resource=records');
    await see(rowOf(page, pseudonymOf(session)), 'Left extent');
    const to = ({ url }) => sent.filter((line) => line.startsWith(url)).join();
    expect(to(world.roles)).toContain('infirmary');
    expect(to(world.roles)).not.toContain('records');
    expect(to(manager)).not.toMatch(/infirmary|nurse|ward-3/);
  });

  test('an operator revokes a session by keyboard, and locks a place down, each with a reason', async () => {
    const nurse = await world.addPerson();
    const [first, second] = [await nurse.request(manager), await nurse.request(manager, { action: 'write' })];
    const page = await signIn(['operator']);
    await go(page, 'sessions');
    const revoke = page.getByRole('button', { name: `Revoke session ${pseudonymOf(first)}` });
    await revoke.waitFor();
    await expectAccessible(page, 'sessions');
    await revoke.press('Enter');
    await page.keyboard.press('Escape');
    await page.keyboard.press('Enter');
    await answer(page, { Reason: '  ' });
    await see(page, 'State a reason.');
    await expectAccessible(page, 'revoke');
    expect(await nurse.use(first)).toBe('allowed');
    await answer(page, { Reason: HOSTILE });
    await see(page, 'is revoked.');
    await world.settle();
    expect([await nurse.use(first), await nurse.use(second)]).toEqual(['revoked_by_staff', 'allowed']);

    await go(page, 'revocations?reason=revoked_by_staff');
    await see(rowOf(page, pseudonymOf(first)), `By console:${page.staffName}: “${HOSTILE}”`);
    expect(rowsOf(await downloaded(page, 'Download CSV'))).toMatchObject([
      {
        session: first.id,
        person: '',
        resource: 'records',
        'place name': `'${HOSTILE}`,
        note: `'${HOSTILE}`,
      },
    ]);

    await go(page, 'attendance?place=infirmary');
    await page.getByLabel('Reason').fill('fire drill');
    await press(page, 'Make the list');
    await see(rowOf(page, nurse.id), HOSTILE);
    await expectAccessible(page, 'muster');
    expect(rowsOf(await downloaded(page, 'Download CSV'))).toContainEqual(
      expect.objectContaining({ person: nurse.id, 'last place name': `'${HOSTILE}`, 'still there': 'yes' }),
    );

    await go(page, '?place=ward-3');
    await press(page, `Lock down ${HOSTILE}`);
    await answer(page, { Reason: 'a spill' });
    await see(page.getByRole('alert'), 'a spill');
    await world.settle();
    expect(await nurse.use(second)).toBe('place_locked');
    await press(page.getByRole('alert'), `Reopen ${HOSTILE}`);
    await answer(page, { Reason: 'cleaned' });
    await see(page, 'is no longer locked down.');
    expect(await codeOf(nurse.request(manager))).toBe('ok');
  });

  test('an auditor learns why, unmasks with a reason, and the name is gone after signing out', async () => {
    const guest = await world.addPerson(['visitor']);
    const refused = guest.request(manager, {
      at: 'bay-a-door',
      role: 'visitor',
      resource: 'wifi',
      action: 'join',
    });
    expect(await codeOf(refused)).toBe('condition_not_met');
    const page = await signIn(['auditor', 'operator']);
    await go(page, 'revocations');
    await see(rowOf(page, 'wifi'), /What failed: .*bay-a/);
    await expectAccessible(page, 'revocations');
    await rowOf(page, 'wifi').getByRole('button').click();
    await see(page, 'Why was this refused?');
    expect(await page.content()).not.toContain(guest.id);

    await press(page, 'Unmask');
    await answer(page, { Reason: 'case 41' });
    await press(page, `Lock person ${guest.id}`);
    await answer(page, { Reason: 'pending inquiry' });
    await see(page, `${guest.id} is locked.`);
    await expectAccessible(page, 'unmasked');
    expect(await world.roles.audit({ type: 'unmasked' })).toMatchObject([
      { by: page.staffName, note: 'case 41' },
    ]);
    await press(page, 'Close');

    await press(page, 'Person…');
    await answer(page, { Person: guest.id, Reason: 'case 42' });
    await see(page, 'Only the rows on this page');
    await eventually(async () =>
      expect(await page.locator('tbody tr').allTextContents()).toEqual([expect.stringContaining(guest.id)]),
    );
    const kept = await page.evaluate(() => JSON.stringify([location.href, localStorage, sessionStorage]));
    expect(kept).not.toMatch(/member-|case/);

    const late = await holdBack(page, `${manager.url}/v1/admin/audit/search`);
    await press(page, 'Refresh');
    await late.asked;
    await press(page, 'Hide names');
    await rowOf(page, 'wifi').waitFor();
    await late.release();
    await press(page, 'Person…');
    expect(await page.getByText('You have unmasked').count()).toBe(0);
    await answer(page, { Person: guest.id, Reason: 'case 43' });
    await see(page, 'You have unmasked');

    await press(page, 'Sign out');
    await see(page, 'Sign in to the console');
    await page.goto((await world.roles.api.send('POST', `/staff/${page.staffName}/link`, {})).link);
    await page.getByRole('link', { name: 'Revocations and refusals' }).click();
    await rowOf(page, 'wifi').waitFor();
    expect(await page.content()).not.toContain(guest.id);
  });

  test('pages through several managers in order, and goes on without one that refuses or is down', async () => {
    const other = await world.addResourceManager('labs');
    await world.addResourceManager('closed', { settings: { NEARPROOF_CONSOLE: 'false' } });
    for (const [offset, one] of [manager, other].entries()) {
      await one.query(
        `insert into audit_events (at, type, reason, detail)
         select now() - (2 * n + $1) * interval '1 minute', 'refused', 'proof_stale', jsonb_build_object('resource', 'r' || (2 * n + $1))
         from generate_series(1, 300) n`,
        [offset],
      );
    }
    const page = await signIn(['viewer']);
    await go(page, 'revocations?reason=proof_stale');
    await see(page, /“closed” does not accept this sign-in/);
    await see(page, '600 refused');
    await expectAccessible(page, 'revocations-many');
    await press(page, 'Next');
    await see(page.locator('tbody tr').first(), 'r52');
    const file = await downloaded(page, 'Download CSV');
    expect(file.name).toContain('incomplete');
    expect(rowsOf(file).map(({ resource }) => resource)).toEqual(
      Array.from({ length: 600 }, (_, n) => `r${n + 2}`),
    );

    await other.stop();
    await press(page, 'Refresh');
    await see(page, /“labs” cannot be reached/);
    await see(page, '300 refused');

    await go(page, 'sessions');
    await see(page, /\d+ live session/);
    await page.context().setOffline(true);
    await see(page, 'This data is stale.');
    await go(page, 'devices');
    await see(page, 'The Role Manager cannot be reached.');
    await expectAccessible(page, 'error');
    // This puts off the page's own next try, which would take the button away.
    await press(page, 'Try again');
    await page.context().setOffline(false);
    await press(page, 'Try again');
    await see(page, 'ward-3-door');
  });
});
