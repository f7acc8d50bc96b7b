-- Ends a step: removes its requests, delivers their replies and claims more. Repeating a turn changes
-- nothing. Returns nil to a worker that has lost the queue, and otherwise a list: the numbers of the
-- deliveries that were refusals and reached nobody, why a delivery failed, and the claimed requests.
local queue, processing, worker, rejected = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local owner, turn, done, mark, step = ARGV[1], tonumber(ARGV[2]), ARGV[3], ARGV[4], ARGV[5]
local claim, maxMessage, ttl, maxRejected = tonumber(ARGV[6]), tonumber(ARGV[7]), ARGV[8], tonumber(ARGV[9])
local firstDelivery = 10

local state = redis.call('HMGET', worker, 'owner', 'turn', 'unheard', 'failure')
local current = tonumber(state[2])
if state[1] ~= owner or current ~= turn and current ~= turn + 1 then
  return false
end
if current ~= turn then
  local claimed = claim > 0 and redis.call('LRANGE', processing, 0, -1) or {}
  return {state[3], state[4], unpack(claimed)}
end

redis.call('LTRIM', processing, done, -1)

-- A script is not rolled back, so a reply that cannot be delivered must not end it.
local unheard, failure = {}, ''
local function try(command, ...)
  local result = redis.pcall(command, ...)
  if type(result) == 'table' and result.err then
    failure = command .. ': ' .. result.err
    return 0
  end
  return result
end
for i = firstDelivery, #ARGV, 3 do
  local how, target, body = ARGV[i], ARGV[i + 1], ARGV[i + 2]
  if how == 'stream' then
    try('XADD', target, '*', 'replies', body)
    try('PEXPIRE', target, ttl)
  elseif how == 'reject' then
    try('LPUSH', rejected, body)
    try('LTRIM', rejected, 0, maxRejected - 1)
  elseif try('PUBLISH', target, body) == 0 and how == 'refuse' then
    table.insert(unheard, (i - firstDelivery) / 3)
  end
end
unheard = table.concat(unheard, ' ')
redis.call('HSET', worker, 'turn', turn + 1, 'mark', mark, 'step', step, 'unheard', unheard, 'failure', failure)

local claimed = claim > 0 and redis.call('RPOP', queue, claim) or {}
local taken, bytes = 0, 0
while taken < #claimed and bytes < maxMessage do
  taken = taken + 1
  if #claimed[taken] > maxMessage then -- it will be set aside, and might never get through a connection whole
    claimed[taken] = string.sub(claimed[taken], 1, maxMessage + 1)
  end
  bytes = bytes + #claimed[taken]
end
while #claimed > taken do -- a claim is at most twice the longest message, so the rest go back in their order
  redis.call('RPUSH', queue, table.remove(claimed))
end
if #claimed > 0 then
  redis.call('RPUSH', processing, unpack(claimed))
end
return {unheard, failure, unpack(claimed)}
