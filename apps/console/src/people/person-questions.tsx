import { path, ROLE_MANAGER } from '../api/manager.js';
import type { Console } from '../shell/context.js';
import { endedOf } from '../shell/locks.js';
import { Field, textOf } from '../ui/fields.js';
import type { Question } from '../ui/question.js';
import { QrCode, Secret, type Invitation } from '../ui/secret.js';

export const addPerson = ({ roleManager, site }: Console, onDone: (id: string) => void): Question => ({
  title: 'Add a person',
  confirm: 'Add person',
  fields: (
    <>
      <Field label="Id" name="person" required hint="Such as a staff number or an e-mail address." />
      <Field
        label="First role"
        name="role"
        suggestions={site.plan.roles}
        hint="You can leave this until later."
      />
    </>
  ),
  run: async ({ form }) => {
    const id = textOf(form, 'person').trim();
    await roleManager.send('POST', '/people', { id, roles: [textOf(form, 'role').trim()].filter(Boolean) });
    onDone(id);
    return `${id} is added.`;
  },
});

export const assignRole = ({ roleManager, site }: Console, id: string, onDone: () => void): Question => ({
  title: `Assign a role to ${id}`,
  confirm: 'Assign',
  fields: <Field label="Role" name="role" required suggestions={site.plan.roles} />,
  run: async ({ form }) => {
    const role = textOf(form, 'role').trim();
    await roleManager.send('PUT', path`/people/${id}/roles/${role}`, {});
    onDone();
    return `${id} is assigned ${role}.`;
  },
});

export const unassignRole = (
  { roleManager }: Console,
  id: string,
  role: string,
  onDone: () => void,
): Question => ({
  title: `Take ${role} from ${id}?`,
  about: 'Sessions that depend on it end now.',
  needsReason: true,
  destructive: true,
  confirm: 'Remove role',
  run: async ({ note }) => {
    const answer = await roleManager.send<object>('DELETE', path`/people/${id}/roles/${role}`, { note });
    onDone();
    return `${id} no longer has ${role}.${endedOf(answer)}`;
  },
});

export const invitePerson = ({ roleManager }: Console, id: string): Question => ({
  title: `Enrol a phone for ${id}?`,
  about:
    'If they have no password yet, the code alone is enough to become them, so show it in person. It cancels any earlier code.',
  confirm: 'Show QR code',
  run: async () => {
    const { code, expiresAt } = await roleManager.send<Invitation>(
      'POST',
      path`/people/${id}/invitation`,
      {},
    );
    const show = (
      <>
        <QrCode
          label={`Enrolment QR code for ${id}`}
          text={`${ROLE_MANAGER}/phone/#enrol=${encodeURIComponent(code)}`}
        />
        <p>
          Scan it with the phone’s camera, or type the code at <code>{ROLE_MANAGER}/phone/</code>
        </p>
        <Secret value={code} expiresAt={expiresAt} />
      </>
    );
    return { title: `Enrol a phone for ${id}`, show };
  },
});
