-- Pushes a client's numbered batch, unless the queue is full, and drops the replies that the client
-- has read. Returns 1 if the batch was pushed. Repeating a number repeats only the answer.
local queue, pushes, replies = KEYS[1], KEYS[2], KEYS[3]
local number, limit, ttl, read = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3], ARGV[4]

local last = redis.call('HMGET', pushes, 'number', 'pushed')
if number <= (tonumber(last[1]) or 0) then
  return tonumber(last[2])
end
local pushed = 0
if redis.call('LLEN', queue) < limit then
  redis.call('LPUSH', queue, unpack(ARGV, 5))
  pushed = 1
end
redis.call('HSET', pushes, 'number', number, 'pushed', pushed)
redis.call('PEXPIRE', pushes, ttl)
redis.call('XTRIM', replies, 'MINID', read)
return pushed
