import { randomUUID } from 'node:crypto'
import { Credentials } from '../../../mercure/auth/credentials.js'
import { embeddedSettings } from '../../../mercure/embedded/options.js'
import type { TransportChoice } from '../../../mercure/embedded/transports/option.js'
import { itemFor } from '../../../mercure/embedded/transports/shared/record.js'
import type { Store } from '../../../mercure/embedded/transports/shared/store.js'
import { storeFor } from '../../../mercure/embedded/transports/stores.js'
import { type CommonOptions, type Environment, withEnvironment } from '../../../mercure/hubs/environment.js'
import { protocolFor } from '../../../mercure/protocol/versions.js'
import { longestTimer } from '../../../mercure/settings.js'
import { newEventId } from '../../../mercure/updates/event-id.js'
import { failed, ok, Problem, type Report, warning } from './report.js'

type Checks = Report['checks']

/** The app's own limits are not known here, so the doctor's update must trim nothing. */
const limits = { historyCount: longestTimer, historyBytes: longestTimer }

/** Checks a shared log as the app's process reaches it. Each step rests on the one before. */
export async function checkTransport (choice: TransportChoice, env: Environment, source: string): Promise<Checks> {
  const checks: Checks = []
  let id: Checks[number]['id'] = 'settings'
  let store: Store | undefined
  try {
    await checkSecret(env, source, checks)
    store = storeFor(choice, embeddedSettings({ limits }, protocolFor(undefined)).limits)
    checks.push({ id, ...ok(`Read from ${source}`) })

    id = 'transport'
    const { newest } = await store.read(Number.MAX_SAFE_INTEGER)
    checks.push({ id, ...ok(`${store.name} holds the log, which has had ${newest.sequence} updates`) })

    id = 'round-trip'
    await checkRoundTrip(store, newest.sequence)
    checks.push({ id, ...ok('A private update was written to the log and read back') })
  } catch (error) {
    checks.push({ id, ...failed(error) })
  } finally {
    await store?.close()
  }
  return checks
}

async function checkSecret (env: Environment, source: string, checks: Checks): Promise<void> {
  const onWarning = (message: string): void => {
    checks.push({ id: 'settings', ...warning(message.split('. ')[0]!, 'It is used exactly as given; mend the value in every process') })
  }
  const options = withEnvironment<CommonOptions>({ env, onWarning })
  if (options.jwt?.secret === undefined) {
    throw new Problem('MERCURE_INVALID_CONFIG', `MERCURE_JWT_SECRET is not set in ${source}`, 'Give every process the same secret, as "openssl rand -hex 32" prints one')
  }
  await new Credentials(options, protocolFor(options.protocol), []).tryKeys()
}

async function checkRoundTrip (store: Store, after: number): Promise<void> {
  const item = itemFor({ topics: [`urn:fastify-turbo:doctor:${randomUUID()}`], data: '', private: true }, newEventId())
  await store.append([item])
  // A retry adds nothing. On Postgres it goes by way of the pending table, which needs permissions of its own.
  await store.append([item])

  // A busy app writes too, so the update need not be the next.
  for (let end: number | undefined; end === undefined || after < end;) {
    const { entries, newest } = await store.read(after)
    if (entries.some(({ record }) => record === item.record)) return
    end ??= newest.sequence
    after = entries.at(-1)?.sequence ?? end
  }
  throw new Problem('TURBO_DOCTOR_NOT_DELIVERED', `${store.name} took an update, and it was not in the log afterwards`, 'See that the URL leads to one server, and not to several or to a replica')
}
