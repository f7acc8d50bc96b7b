// Package redisqueue carries requests to an Engine through a Redis list.
//
// A [Worker] runs beside the Engine. It takes requests in the order in which they were pushed, and
// removes each only once its effect is durable. After a crash, the next Worker reads in the
// Engine's journal what had been done, so nothing takes effect twice.
//
// A [Client] has those of the Engine's methods that packages httpapi and wshub need, for processes
// without one. The Worker also serves clients of Opinix Trade, whose formats are in docs/redis.md.
//
// Whoever can write to the queue can act for any user and as an operator. Redis must be 6.2 or
// later, and keeps a request that is still waiting only as well as it keeps any data: set
// appendonly yes and appendfsync always.
package redisqueue
