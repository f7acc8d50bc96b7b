-- Pushes and publishes the messages that Redis has not had. Returns where the cursor was, and why a
-- message could not be published, if one could not.
--
-- ARGV[1] is where the cursor goes, or 0 if more of the batch follows. Then come triples in the order
-- of their events: the event's number, a channel or "" for the list, and a message.
--
-- The cursor moves by whole batches, since an Engine resumes from it. In between, progress holds the
-- cursor that it belongs to, the last event pushed and the last published.
local cursorKey, list, progressKey = KEYS[1], KEYS[2], KEYS[3]
local last = tonumber(ARGV[1])

local stored = redis.call('GET', cursorKey) or '0'
if last > 0 and last <= tonumber(stored) then
  return {stored, ''}
end
local progress = redis.call('GET', progressKey) or ''
local cursor, pushed, published = string.match(progress, '^(%d+) (%d+) (%d+)$')
if cursor ~= stored then
  cursor, pushed, published = stored, stored, stored
end

-- A script is not rolled back, so what can fail comes first: a write that changes nothing, which a
-- full or read-only Redis refuses although it would publish, and then the pushes.
redis.call('SET', progressKey, progress)
local had = math.max(tonumber(stored), tonumber(pushed))
for i = 2, #ARGV, 3 do
  if ARGV[i + 1] == '' and tonumber(ARGV[i]) > had then
    redis.call('LPUSH', list, ARGV[i + 2])
    pushed = ARGV[i]
  end
end

local failure = ''
had = math.max(tonumber(stored), tonumber(published))
for i = 2, #ARGV, 3 do
  if ARGV[i + 1] ~= '' and tonumber(ARGV[i]) > had then
    local result = redis.pcall('PUBLISH', ARGV[i + 1], ARGV[i + 2])
    if type(result) == 'table' then
      failure = 'PUBLISH ' .. ARGV[i + 1] .. ': ' .. result.err
      published = string.format('%d', tonumber(ARGV[i]) - 1)
      break
    end
    published = ARGV[i]
  end
end

if last > 0 and failure == '' then
  cursor = ARGV[1]
  redis.call('SET', cursorKey, cursor)
end
redis.call('SET', progressKey, cursor .. ' ' .. pushed .. ' ' .. published)
return {stored, failure}
