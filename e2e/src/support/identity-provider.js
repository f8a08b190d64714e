// oidc-provider as a process of its own. Its sign-in page signs in whoever the test last sent, and waits for a click.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';

const [issuer, redirect] = process.argv.slice(2);
let claims;
process.on('message', (next) => process.send((claims = next)));
process.on('disconnect', () => process.exit());

const provider = new Provider(issuer, {
  clients: [{ client_id: 'console', client_secret: 'a secret of the test', redirect_uris: [redirect] }],
  jwks: { keys: [await exportJWK((await generateKeyPair('RS256', { extractable: true })).privateKey)] },
  claims: { email: ['email', 'email_verified'] },
  features: { devInteractions: { enabled: false } },
  findAccount: (_context, accountId) => ({ accountId, claims: () => claims }),
});

const respond = provider.callback();
const server = createServer(async (request, response) => {
  if (!request.url.startsWith('/interaction/')) return respond(request, response);
  if (request.method === 'GET')
    return response
      .setHeader('content-type', 'text/html')
      .end('<form method="post"><button>Continue</button></form>');
  const grant = new provider.Grant({ accountId: claims.sub, clientId: 'console' });
  grant.addOIDCScope('openid email');
  const result = { login: { accountId: claims.sub }, consent: { grantId: await grant.save() } };
  await provider.interactionFinished(request, response, result);
});
await once(server.listen(new URL(issuer).port, '127.0.0.1'), 'listening');
process.send('ready');
