-- Makes a worker the queue's owner. Returns the mark, the step's ID, and the requests left in processing.
local processing, worker = KEYS[1], KEYS[2]
local owner = ARGV[1]

if redis.call('HGET', worker, 'owner') ~= owner then
  -- A Redis at its memory limit lets a script go on once it has deleted something.
  redis.call('HDEL', worker, 'turn')
  redis.call('HSET', worker, 'owner', owner, 'turn', 0)
  redis.call('HSETNX', worker, 'step', owner)
end
local state = redis.call('HMGET', worker, 'mark', 'step')
return {state[1] or '0', state[2], unpack(redis.call('LRANGE', processing, 0, -1))}
