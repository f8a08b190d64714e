import { fileURLToPath } from 'node:url';
import {
  ConsoleAccess,
  readSettings,
  startManager,
  Territory,
  type Environment,
  type Surroundings,
} from '@nearproof/platform';
import { FeedController } from './feed/feed.controller.js';
import { Followers } from './feed/followers.js';
import { GuardsController } from './feed/guards.controller.js';
import { Guards } from './feed/guards.js';
import { History } from './history/history.js';
import { ObjectsController } from './history/objects.controller.js';
import { credentialsProvider } from './link/credentials.js';
import { EndReports } from './link/end-reports.js';
import { Link } from './link/link.js';
import { Notices } from './link/notices.js';
import { Passes } from './link/passes.js';
import { OPERATIONS } from './operations/index.js';
import { CatalogueController } from './policy/catalogue.controller.js';
import { PolicyController } from './policy/policy.controller.js';
import { ResourceStore } from './policy/resource-store.js';
import { Confirmations } from './sessions/confirmations.js';
import { Deadlines } from './sessions/deadlines.js';
import { Endings } from './sessions/endings.js';
import { PhoneController } from './sessions/phone.controller.js';
import { Refusals } from './sessions/refusals.js';
import { Requests } from './sessions/requests.js';
import { RoleTerritory } from './sessions/role-territory.js';
import { SessionsController } from './sessions/sessions.controller.js';
import { issuerOf, SETTINGS, settingsSchema } from './settings.js';
import { SIGNALS } from './signals/index.js';
import { DpopKeys } from './tickets/dpop-keys.js';
import { Introspection } from './tickets/introspection.js';
import { Issuer } from './tickets/issuer.js';
import { KeysController } from './tickets/keys.controller.js';
import { AnyClient, GuardClients } from './tickets/oauth-clients.js';
import { OAuthErrorFilter } from './tickets/oauth-error.filter.js';
import { SigningKeys } from './tickets/signing-keys.js';
import { TicketStatusController } from './tickets/ticket-status.controller.js';
import { TokenController } from './tickets/token.controller.js';

export async function startResourceManager(environment: Environment, surroundings: Surroundings = {}) {
  const settings = readSettings(settingsSchema, environment);
  const issuer = issuerOf(settings);
  return startManager(
    {
      name: 'Resource Manager',
      settings,
      migrations: fileURLToPath(new URL('../migrations', import.meta.url)),
      errorFilter: OAuthErrorFilter,
      controllers: [
        CatalogueController,
        FeedController,
        GuardsController,
        KeysController,
        ObjectsController,
        PhoneController,
        PolicyController,
        SessionsController,
        TicketStatusController,
        TokenController,
        ...SIGNALS.controllers,
      ],
      providers: [
        { provide: SETTINGS, useValue: settings },
        { provide: ConsoleAccess, useClass: Passes },
        { provide: Territory, useClass: RoleTerritory },
        credentialsProvider,
        AnyClient,
        Confirmations,
        Deadlines,
        DpopKeys,
        Endings,
        EndReports,
        Followers,
        GuardClients,
        Guards,
        History,
        Introspection,
        Issuer,
        Link,
        Notices,
        ...OPERATIONS,
        Refusals,
        Requests,
        ResourceStore,
        ...SIGNALS.providers,
        SigningKeys,
      ],
      async open(app, listen) {
        const url = await listen();
        return { url, issuer: (app.get(Issuer).url = issuer ?? url) };
      },
    },
    surroundings,
  );
}
