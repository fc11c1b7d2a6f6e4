// The app's transactions add rows to the pending table, and take no lock that another waits for. Rows that have been
// committed are then moved into the log and numbered, in a short transaction. So the log has no gap that is filled
// later. A publish that has no pending row to wait behind is numbered as it is written.
//
// Each text is one message to the server, and so one transaction. That suits PgBouncer, and a process that freezes
// cannot hold a lock. Several statements take no parameters, so these hold only checked names, numbers and stamps.
import { invalidConfig } from '../../../settings.js'
import { quote } from '../../../updates/topics.js'
import { batch, type Retention, storeFormat } from '../shared/store.js'

export interface Tables {
  log: string
  head: string
  pending: string
}

export function tablesFor (name: unknown = 'turbo_log'): Tables {
  // Postgres cuts a name at 63 bytes, and these get suffixes.
  if (typeof name !== 'string' || !/^([a-z_][a-z\d_]{0,62}\.)?[a-z_][a-z\d_]{0,39}$/.test(name)) {
    throw invalidConfig(`The table ${quote(name)} must be up to 40 lower-case letters, digits and underscores`, 'Write it as turbo_log, or with its schema as app.turbo_log')
  }
  const quoted = (suffix: string): string => `"${name.replace('.', '"."')}${suffix}"`
  return { log: quoted(''), head: quoted('_head'), pending: quoted('_pending') }
}

/** Takes the head's name. It says in which schema that is or would be created, and how the database keeps text. */
export const placeSql = `
  SELECT json_build_object(
    'schema', coalesce(
      (SELECT nspname FROM pg_namespace WHERE oid = (SELECT relnamespace FROM pg_class WHERE oid = to_regclass($1))),
      current_schema()
    ),
    'encoding', current_setting('server_encoding')
  )::text AS answer`

/** Names a schema for tables that have none. */
export function inSchema (tables: Tables, schema: string | null): Tables {
  if (schema === null || tables.log.includes('.')) return tables
  const prefix = `"${schema.replaceAll('"', '""')}".`
  return { log: prefix + tables.log, head: prefix + tables.head, pending: prefix + tables.pending }
}

export const schemaSql = ({ log, head, pending }: Tables): string => `CREATE TABLE IF NOT EXISTS ${head} (
  only_row boolean PRIMARY KEY DEFAULT true CHECK (only_row),
  format integer NOT NULL,
  epoch text NOT NULL,
  sequence bigint NOT NULL,
  stamp text NOT NULL,
  bytes bigint NOT NULL
);
CREATE TABLE IF NOT EXISTS ${log} (
  sequence bigint PRIMARY KEY,
  stamp text NOT NULL,
  follows text NOT NULL,
  key text NOT NULL UNIQUE,
  bytes_before bigint NOT NULL UNIQUE,
  record text NOT NULL
);
CREATE TABLE IF NOT EXISTS ${pending} (
  id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  key text NOT NULL,
  record text NOT NULL
);
`

/** The first half of each advisory lock's key: "turb" in ASCII. */
const lockSpace = 0x74757262

/** At a stricter level, what follows the lock would not see what its last holder did. */
const lock = (key: string): string => `
  SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
  SELECT pg_advisory_xact_lock(${lockSpace}, ${key});`

const keyOfLog = ({ head }: Tables): string => `'${head.replaceAll("'", "''")}'::regclass::oid::integer`
const lockLog = (tables: Tables): string => lock(keyOfLog(tables))

/** IF NOT EXISTS alone fails when two sessions create a table at once. */
export const createSql = (tables: Tables): string => lock('0') + schemaSql(tables)

/** Gives a log that has no head a new one. With `ending`, it first takes away the head of that epoch. */
export function beginSql (tables: Tables, epoch: string, ending = ''): string {
  const { log, head } = tables
  return `${lockLog(tables)}
    DELETE FROM ${head} WHERE encode(convert_to(epoch, 'UTF8'), 'hex') = '${Buffer.from(ending).toString('hex')}';
    DELETE FROM ${log} WHERE NOT EXISTS (SELECT FROM ${head});
    INSERT INTO ${head} (format, epoch, sequence, stamp, bytes)
    VALUES (${storeFormat}, '${epoch}', 0, '${epoch}', 0) ON CONFLICT DO NOTHING`
}

/**
 * Deletes what is too old for a head, and never the newest entry. With no lower bound, Postgres would visit every row
 * that has been deleted since the last vacuum.
 */
const trimSql = ({ log }: Tables, head: string, { count, bytes }: Retention): string => `
  DELETE FROM ${log} WHERE sequence >= (SELECT min(sequence) FROM ${log}) AND sequence < (
    SELECT greatest(head.sequence - ${count} + 1, coalesce(
      (SELECT sequence FROM ${log} WHERE bytes_before >= head.bytes - ${bytes} ORDER BY bytes_before LIMIT 1),
      head.sequence
    )) FROM ${head} AS head WHERE format = ${storeFormat}
  )`

/**
 * Adds entries to the log and trims it, in one commit. It takes lists of keys, records and the bytes before each
 * record, then all their bytes and a stamp. It does nothing, and gives no answer, if a row is pending or a key is in
 * the log already.
 *
 * It sees the tables as they were before it waited for the lock, but for the head, which FOR UPDATE reads again. So a
 * key that was added meanwhile breaks the log's constraint. Only READ COMMITTED allows that second reading.
 */
export function appendSql (tables: Tables, retention: Retention): string {
  const { log, head, pending } = tables
  return `
    WITH earlier AS (
      SELECT sequence, stamp, bytes FROM ${head}
      WHERE format = ${storeFormat}
        AND current_setting('transaction_isolation') = 'read committed'
        AND (SELECT min(id) FROM ${pending}) IS NULL
        AND (SELECT count(*) FROM ${log} WHERE key = ANY ($1::text[])) = 0
        AND (SELECT pg_advisory_xact_lock(${lockSpace}, ${keyOfLog(tables)})) IS NOT NULL
      FOR UPDATE
    ), later AS (
      UPDATE ${head} AS head
      SET sequence = earlier.sequence + cardinality($1), bytes = earlier.bytes + $4::bigint, stamp = $5::text
      FROM earlier RETURNING head.format, head.sequence, head.bytes
    ), added AS (
      INSERT INTO ${log} (sequence, stamp, follows, key, bytes_before, record)
      SELECT sequence + place, $5, CASE place WHEN 1 THEN stamp ELSE $5 END, key, bytes + before, record
      FROM earlier, unnest($1, $2::text[], $3::bigint[]) WITH ORDINALITY AS item (key, record, before, place)
    ), trimmed AS (${trimSql(tables, 'later', retention)})
    SELECT 'true' AS answer FROM later`
}

/** Takes a list of keys and one of records, and gives the id of the last row. */
export const insertSql = ({ pending }: Tables): string => `
  WITH added AS (
    INSERT INTO ${pending} (key, record)
    SELECT key, record FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS item (key, record, place) ORDER BY place
    RETURNING id
  )
  SELECT max(id)::text AS answer FROM added`

/** Moves a batch of pending rows into the log and trims it. It gives the format and the first id still pending. */
export function numberSql (tables: Tables, stamp: string, retention: Retention): string {
  const { log, head, pending } = tables
  return `${lockLog(tables)}
    WITH head AS (
      SELECT * FROM ${head} WHERE format = ${storeFormat}
    ), oldest AS (
      SELECT id, octet_length(record) AS size FROM ${pending} ORDER BY id LIMIT ${batch.count}
    ), measured AS (
      SELECT id, sum(size) OVER (ORDER BY id) - size AS before FROM oldest
    ), taken AS (
      DELETE FROM ${pending}
      WHERE id = ANY (ARRAY(SELECT id FROM measured, head WHERE before < ${batch.bytes}))
      RETURNING id, key, record
    ), fresh AS (
      SELECT DISTINCT ON (key) id, key, record, octet_length(record) AS size FROM taken
      WHERE (SELECT sequence FROM ${log} AS logged WHERE logged.key = taken.key) IS NULL
      ORDER BY key, id
    ), added AS (
      INSERT INTO ${log} (sequence, stamp, follows, key, bytes_before, record)
      SELECT
        head.sequence + row_number() OVER so_far,
        '${stamp}',
        CASE row_number() OVER so_far WHEN 1 THEN head.stamp ELSE '${stamp}' END,
        key,
        head.bytes + sum(size) OVER so_far - size,
        record
      FROM fresh, head WINDOW so_far AS (ORDER BY id)
    )
    UPDATE ${head} SET
      sequence = sequence + (SELECT count(*) FROM fresh),
      bytes = bytes + (SELECT sum(size) FROM fresh),
      stamp = '${stamp}'
    WHERE EXISTS (SELECT FROM fresh);
    ${trimSql(tables, head, retention)};
    SELECT json_build_object('format', format, 'firstPending', (SELECT min(id) FROM ${pending}))::text AS answer
    FROM ${head}`
}

/** Takes the sequence number to read on from. The answer is text, which an app's own type parsers leave alone. */
export const readSql = ({ log, head, pending }: Tables): string => `
  WITH following AS (
    SELECT * FROM ${log} WHERE sequence > $1 ORDER BY sequence LIMIT ${batch.count}
  ), entry AS (
    SELECT sequence, stamp, follows, record FROM following
    WHERE bytes_before < (SELECT min(bytes_before) FROM following) + ${batch.bytes}
  )
  SELECT json_build_object(
    'format', format,
    'epoch', epoch,
    'newest', json_build_object('sequence', sequence, 'stamp', stamp),
    'entries', (SELECT coalesce(json_agg(entry ORDER BY entry.sequence), '[]') FROM entry),
    'hasPending', (SELECT min(id) FROM ${pending}) IS NOT NULL
  )::text AS answer FROM ${head}`
