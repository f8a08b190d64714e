import type { Resources } from '@nearproof/policy';
import type { Api } from '../api.js';
import { LOCAL_RESOURCE_MANAGER } from './running.js';

/** What the Resource Manager of an `up` must be told for this policy. Rules over history need a stable pseudonym. */
export async function registrationFor(resources: Resources, roles: Api): Promise<object> {
  const { registration } = resources;
  if (![...resources.permissions()].some(({ permission }) => permission.duties.needObject))
    return registration;
  const listed = await roles.send<{ id: string; subject: string }[]>('GET', '/resource-managers');
  const hasNames = listed.some(({ id, subject }) => id === LOCAL_RESOURCE_MANAGER && subject === 'name');
  return hasNames ? registration : { ...registration, subject: 'pseudonym' };
}
