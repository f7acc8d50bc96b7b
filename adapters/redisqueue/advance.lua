-- Ends a step: removes its requests, delivers their replies and claims more. Returns the claimed
-- requests, or nil to a worker that has lost the queue. Repeating a turn changes nothing.
local queue, processing, worker, rejected = KEYS[1], KEYS[2], KEYS[3], KEYS[4]
local owner, turn, done, mark = ARGV[1], tonumber(ARGV[2]), ARGV[3], ARGV[4]
local claim, ttl, maxRejected = tonumber(ARGV[5]), ARGV[6], tonumber(ARGV[7])

local state = redis.call('HMGET', worker, 'owner', 'turn')
local current = tonumber(state[2])
if state[1] ~= owner or current ~= turn and current ~= turn + 1 then
  return false
end

if current == turn then
  redis.call('LTRIM', processing, done, -1)
  redis.call('HSET', worker, 'turn', turn + 1, 'mark', mark)
  -- A script is not rolled back, so a reply that cannot be delivered must not end it.
  for i = 8, #ARGV, 3 do
    local how, target, body = ARGV[i], ARGV[i + 1], ARGV[i + 2]
    if how == 'publish' then
      redis.pcall('PUBLISH', target, body)
    elseif how == 'stream' then
      redis.pcall('XADD', target, '*', 'replies', body)
      redis.pcall('PEXPIRE', target, ttl)
    else
      redis.pcall('LPUSH', rejected, body)
      redis.pcall('LTRIM', rejected, 0, maxRejected - 1)
    end
  end
  local claimed = claim > 0 and redis.call('RPOP', queue, claim)
  if claimed then
    redis.call('RPUSH', processing, unpack(claimed))
  end
  return claimed or {}
end
return claim > 0 and redis.call('LRANGE', processing, 0, -1) or {}
