import { join } from 'node:path';
import { readRunning } from '../../../apps/cli/src/local/running.js';
import { useScratch } from '../support/command.js';

const scratch = useScratch();

test('the console’s page, and the command, walk a sample person from room to room', async () => {
  const up = await scratch.launch('up --simulate --port 0 --json');
  const { url, token } = readRunning(join(scratch.path, '.nearproof')).simulation;
  const post = async (path, body, bearer = token) => {
    const headers = { authorization: `Bearer ${bearer}` };
    const response = await fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) });
    expect(response.headers.get('access-control-allow-origin')).toBe('*');
    return response.json();
  };
  const page = await fetch(`${up.ready.roleManager}/console/`);
  expect(page.headers.get('content-security-policy')).toContain(url);
  const preflight = await fetch(`${url}/walk`, { method: 'OPTIONS' });
  expect(preflight.headers.get('access-control-allow-headers')).toContain('authorization');
  expect((await post('/cast', {}, 'wrong')).error.code).toBe('unauthenticated');

  const arrival = await post('/walk', { user: 'nurse-1', device: 'ward-3-door' });
  expect(arrival).toMatchObject({ place: 'ward-3', ended: [], kept: [], refused: [] });
  expect(arrival.granted).toContainEqual({
    resource: 'ward-3-records',
    action: 'read',
    session: expect.any(String),
  });
  expect((await scratch.run('sim walk --user nurse-1 --device entrance-door')).stdout).toMatch(
    /At entrance\.\nward-3-records: ended \(left_extent\)[^]*staff-directory: kept/,
  );
  expect(await post('/walk', { user: 'trainee-1', device: 'ward-3-door' })).toMatchObject({
    granted: [],
    refused: [{ resource: 'ward-3-records', reason: 'condition_not_met' }],
  });
  const { people, devices } = await post('/cast', {});
  expect(people).toContainEqual({ id: 'nurse-1', roles: ['nurse@ward-3'], at: 'entrance-door' });
  expect(devices).toContainEqual({ name: 'ward-3-door', at: 'ward-3' });
});
