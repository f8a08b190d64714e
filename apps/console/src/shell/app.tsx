import { useSyncExternalStore } from 'react';
import type { Account } from '../api/account.js';
import { Loading } from '../ui/loaded.js';
import { Porch, SignIn } from './sign-in.js';
import { Workspace } from './workspace.js';

export function App({ account }: { account: Account }) {
  const standing = useSyncExternalStore(account.subscribe, account.standing);
  if (standing.state === 'signed-out') return <SignIn account={account} message={standing.message} />;
  if (standing.state === 'arriving') {
    return (
      <Porch title="Security console">
        <Loading />
      </Porch>
    );
  }
  // A new person, new rights or a new domain must inherit nothing that was on the page.
  const { me } = standing;
  return <Workspace key={JSON.stringify([me.name, me.rights, me.domain])} account={account} me={me} />;
}
