// Notices travel inside mutual TLS, so they are repeated at their source: the Role Manager's outbox.
import { query } from '../../../rig/src/index.js';

const AT_ONCE = 50;
const COLUMNS = 'resource_manager, session, person, losses, strict';

/** From now on, a table of the drill's own keeps a copy of each notice that is acknowledged. */
export async function keepAcknowledged(databaseUrl: string): Promise<void> {
  await query(
    databaseUrl,
    `create table drill_acknowledged as select id, ${COLUMNS} from notices limit 0;
     create function drill_keep() returns trigger language plpgsql as
       'begin insert into drill_acknowledged select id, ${COLUMNS} from gone; return null; end';
     create trigger drill_keep after delete on notices referencing old table as gone execute function drill_keep()`,
  );
}

/**
 * Posts the latest acknowledged notices again, under new ids. Resolves to whether there were any.
 * `newest first` has each session's earlier notices follow its later ones.
 */
export async function postAgain(
  databaseUrl: string,
  order: 'as they came' | 'newest first',
): Promise<boolean> {
  const { rowCount } = await query(
    databaseUrl,
    `with latest as (delete from drill_acknowledged where id in
       (select id from drill_acknowledged order by id desc limit ${AT_ONCE}) returning *)
     insert into notices (${COLUMNS}) select ${COLUMNS} from latest
     order by ${order === 'as they came' ? 'id' : 'jsonb_array_length(losses) desc, id desc'}`,
  );
  return Boolean(rowCount);
}
