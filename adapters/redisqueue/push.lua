-- Pushes a client's numbered batch, unless the queue is full. Returns 1 if the batch was pushed.
-- Repeating a number repeats only the answer.
local queue, pushes = KEYS[1], KEYS[2]
local number, limit, ttl = tonumber(ARGV[1]), tonumber(ARGV[2]), ARGV[3]

local last = redis.call('HMGET', pushes, 'number', 'pushed')
if number <= (tonumber(last[1]) or 0) then
  return tonumber(last[2])
end
local pushed = 0
if redis.call('LLEN', queue) < limit then
  redis.call('LPUSH', queue, unpack(ARGV, 4))
  pushed = 1
end
redis.call('HSET', pushes, 'number', number, 'pushed', pushed)
redis.call('PEXPIRE', pushes, ttl)
return pushed
