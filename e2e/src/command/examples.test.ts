import { choosePorts, freePort } from '../../../apps/cli/src/local/ports.js';
import { useScratch } from '../support/command.js';
import { eventually } from '../support/eventually.js';

const scratch = useScratch();

test('the example phone runs against the sample hospital, after the story has played', async () => {
  const { issuer: port } = await eventually(async () => choosePorts(await freePort(), {}, true));
  const up = await scratch.launch(`up --simulate --story --port ${port} --json`);
  await scratch.run('people add nurse-9 --role nurse@ward-3');
  const { code } = (await scratch.run('people invite nurse-9 --json')).json;
  const { stdout } = await scratch.run([code, 'a new password'], {
    script: 'examples/phone.js',
    env: { PORT: String(port) },
  });
  expect(stdout).toMatch(/On the ward: 200\nAt the entrance: The holder proved a place outside/);
  expect((await up.stop()).stderr).toMatch(
    /10\. The audit trail has the revocation +revoked \(left_extent\)/,
  );
});
