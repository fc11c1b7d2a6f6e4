// A log is three keys: a hash for its head, a stream of entries whose ids are 0-1, 0-2 and so on, and the set of their
// items' keys. Each script takes those as KEYS and a new stamp as ARGV[1], and answers with the format first.
import { batch, storeFormat } from '../shared/store.js'

const prelude = `
local head, log, keys, fresh = KEYS[1], KEYS[2], KEYS[3], ARGV[1]

-- A user who may not publish has readers that poll.
local function wake() redis.pcall('PUBLISH', log, '') end

local function restart()
  redis.call('DEL', head, log, keys)
  redis.call('HSET', head, 'format', '${storeFormat}', 'epoch', fresh, 'sequence', '0', 'stamp', fresh, 'bytes', '0')
  wake()
end

local format = redis.call('HGET', head, 'format')
if format and format ~= '${storeFormat}' then return { format } end

-- Eviction takes one key at a time.
local isEmpty = redis.call('HGET', head, 'sequence') == '0'
if not format or (not isEmpty and redis.call('EXISTS', log) == 0) then restart() end
local epoch, sequence, stamp, bytes = unpack(redis.call('HMGET', head, 'epoch', 'sequence', 'stamp', 'bytes'))
`

/** Takes the most entries and bytes to keep, then a key and a record for each item. */
export const appendScript = `${prelude}
local function digits(number) return string.format('%.0f', number) end
sequence, bytes = tonumber(sequence), tonumber(bytes)

for index = 4, #ARGV, 2 do
  local key, record = ARGV[index], ARGV[index + 1]
  if redis.call('SISMEMBER', keys, key) == 0 then
    sequence = sequence + 1
    redis.call('XADD', log, '0-' .. digits(sequence), 'stamp', fresh, 'follows', stamp, 'key', key, 'record', record)
    redis.call('SADD', keys, key)
    stamp, bytes = fresh, bytes + #record
  end
end

local count = redis.call('XLEN', log)
while count > 1 and (count > tonumber(ARGV[2]) or bytes > tonumber(ARGV[3])) do
  local oldest = redis.call('XRANGE', log, '-', '+', 'COUNT', 1)[1][2]
  count, bytes = count - 1, bytes - #oldest[8]
  redis.call('XTRIM', log, 'MAXLEN', count)
  redis.call('SREM', keys, oldest[6])
end

redis.call('HSET', head, 'sequence', digits(sequence), 'stamp', stamp, 'bytes', digits(bytes))
wake()
return { '${storeFormat}' }
`

/** Takes the sequence number to read on from. */
export const readScript = `${prelude}
local entries, size, last = {}, 0, '0-' .. ARGV[2]
repeat
  -- A few at a time, since each may be large.
  local some = redis.call('XRANGE', log, '(' .. last, '+', 'COUNT', 8)
  for _, entry in ipairs(some) do
    local fields = entry[2]
    last, size = entry[1], size + #fields[8]
    entries[#entries + 1] = { string.sub(last, 3), fields[2], fields[4], fields[8] }
  end
until #some < 8 or #entries >= ${batch.count} or size >= ${batch.bytes}
return { '${storeFormat}', epoch, sequence, stamp, entries }
`

/** Takes the epoch to end. */
export const restartScript = `${prelude}
if epoch == ARGV[2] then restart() end
return { '${storeFormat}' }
`
