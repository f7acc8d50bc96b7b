-- Makes a worker the queue's owner. Returns the mark, then the requests left in processing.
local processing, worker = KEYS[1], KEYS[2]
local owner = ARGV[1]

if redis.call('HGET', worker, 'owner') ~= owner then
  -- A Redis at its memory limit lets a script go on once it has deleted something.
  redis.call('HDEL', worker, 'turn')
  redis.call('HSET', worker, 'owner', owner, 'turn', 0)
end
local taken = redis.call('LRANGE', processing, 0, -1)
table.insert(taken, 1, redis.call('HGET', worker, 'mark') or '0')
return taken
