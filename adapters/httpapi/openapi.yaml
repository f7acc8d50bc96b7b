openapi: 3.0.3
info:
  title: crossbook
  version: "1"
  description: |
    Orders, market data, accounts and operator routes.

    In requests a number may be a numeric string, and an ID a whole number. In replies prices and
    amounts are decimal strings. Only /order/initiate and /api/placeorder ignore unknown fields,
    and they refuse another spelling of a term that limits the order, such as postOnly, and a field
    that contradicts the order, such as "action":"sell" on a buy. On those two routes alone, a JSON
    number within a billionth of a step of the grid is that value. A string is always exact.
tags:
  - {name: orders}
  - {name: account}
  - {name: markets}
  - {name: operator}
  - {name: exchange, description: "Served by the example exchange. Another host may mount them elsewhere, or not at all."}
security:
  - host: []
paths:
  /order/initiate:
    post:
      operationId: initiateOrder
      tags: [orders]
      summary: Place an order, under the field names of Opinix Trade
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/InitiateRequest"}}}
      responses:
        "201": {$ref: "#/components/responses/Placed"}
        default: {$ref: "#/components/responses/Failure"}
  /api/placeorder:
    post:
      operationId: placeOrder
      tags: [orders]
      summary: Place a bid or an ask at a YES price
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/OrderRequest"}}}
      responses:
        "201": {$ref: "#/components/responses/Placed"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/preview:
    post:
      operationId: previewOrder
      tags: [orders]
      summary: Tell what an order would do, and change nothing
      security: [{}, {host: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {anyOf: [{$ref: "#/components/schemas/NewOrder"}, {$ref: "#/components/schemas/OrderRequest"}]}
      responses:
        "200": {$ref: "#/components/responses/Preview"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/orders:
    post:
      operationId: createOrder
      tags: [orders]
      summary: Place an order, under the field names of the library
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewOrder"}}}
      responses:
        "201": {$ref: "#/components/responses/Result"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
    get:
      operationId: listOrders
      tags: [orders]
      summary: List your open orders, oldest first
      parameters:
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/inMarket"}
      responses:
        "200": {$ref: "#/components/responses/Orders"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: cancelOrders
      tags: [orders]
      summary: Cancel your open orders
      parameters:
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/inMarket"}
      responses:
        "200": {$ref: "#/components/responses/Cancelled"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/orders/{order}:
    get:
      operationId: getOrder
      tags: [orders]
      summary: Get one of your open orders
      parameters:
        - {$ref: "#/components/parameters/order"}
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/Order"}
        default: {$ref: "#/components/responses/Failure"}
    patch:
      operationId: amendOrder
      tags: [orders]
      deprecated: true
      summary: Change an open order, at a YES price
      description: Use POST /api/v1/orders/{order}/amend, whose price is in the order's own outcome.
      parameters:
        - {$ref: "#/components/parameters/order"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Amendment"}}}
      responses:
        "200": {$ref: "#/components/responses/Result"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: cancelOrder
      tags: [orders]
      summary: Cancel an open order
      parameters:
        - {$ref: "#/components/parameters/order"}
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/Order"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/orders/{order}/amend:
    post:
      operationId: changeOrder
      tags: [orders]
      summary: Change the price or total quantity of an open order
      parameters:
        - {$ref: "#/components/parameters/order"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/OrderChange"}}}
      responses:
        "200": {$ref: "#/components/responses/Result"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/orders/{order}/queue:
    get:
      operationId: getQueuePosition
      tags: [orders]
      summary: Tell what stands before an order at its price
      parameters:
        - {$ref: "#/components/parameters/order"}
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/QueuePosition"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/heartbeat:
    post:
      operationId: heartbeat
      tags: [orders]
      summary: Have your orders cancelled unless another heartbeat comes in time
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Heartbeat"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/balances:
    get:
      operationId: getBalances
      tags: [account]
      summary: Get your balances by asset
      parameters:
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/Balances"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/positions:
    get:
      operationId: getPositions
      tags: [account]
      summary: Get your shares by market
      parameters:
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/Positions"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/portfolio:
    get:
      operationId: getPortfolio
      tags: [account]
      summary: Get your balances, positions and open orders at one moment
      parameters:
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/Portfolio"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/assets:
    get:
      operationId: listAssets
      tags: [markets]
      summary: List the assets
      security: [{}, {host: []}]
      responses:
        "200": {$ref: "#/components/responses/Assets"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/markets:
    get:
      operationId: listMarkets
      tags: [markets]
      summary: List markets in order of creation
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/status"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/offset"}
      responses:
        "200": {$ref: "#/components/responses/Markets"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/markets/{market}:
    get:
      operationId: getMarket
      tags: [markets]
      summary: Get a market
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Market"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/markets/{market}/depth:
    get:
      operationId: getDepth
      tags: [markets]
      summary: Get the book by price, best first, in YES terms
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/market"}
        - {$ref: "#/components/parameters/levels"}
      responses:
        "200": {$ref: "#/components/responses/Depth"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/markets/{market}/trades:
    get:
      operationId: listTrades
      tags: [markets]
      summary: List the latest trades, newest first
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/market"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/Trades"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/markets/{market}/ticker:
    get:
      operationId: getTicker
      tags: [markets]
      summary: Sum up the last 24 hours
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Ticker"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/assets:
    post:
      operationId: createAsset
      tags: [operator]
      summary: Create an asset
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/AssetRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/deposits:
    post:
      operationId: deposit
      tags: [operator]
      summary: Credit a user
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Transfer"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/withdrawals:
    post:
      operationId: withdraw
      tags: [operator]
      summary: Debit a user
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Transfer"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets:
    post:
      operationId: createMarket
      tags: [operator]
      summary: Create a market
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/MarketRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}:
    get:
      operationId: getMarketState
      tags: [operator]
      summary: Get a market with its collateral, fee account and liquidity
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/MarketState"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/halt:
    post:
      operationId: haltMarket
      tags: [operator]
      summary: Suspend trading
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/resume:
    post:
      operationId: resumeMarket
      tags: [operator]
      summary: End a halt
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/close:
    post:
      operationId: closeMarket
      tags: [operator]
      summary: End trading for good
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/resolve:
    post:
      operationId: resolveMarket
      tags: [operator]
      summary: Pay the winning shares
      parameters:
        - {$ref: "#/components/parameters/market"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Resolution"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/settle:
    post:
      operationId: settleMarket
      tags: [operator]
      summary: Divide the payout between YES and NO
      parameters:
        - {$ref: "#/components/parameters/market"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Settlement"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/liquidity:
    put:
      operationId: setLiquidity
      tags: [operator]
      summary: Turn automatic liquidity on, or change it
      parameters:
        - {$ref: "#/components/parameters/market"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/LiquidityRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: stopLiquidity
      tags: [operator]
      summary: Turn automatic liquidity off
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/orders:
    delete:
      operationId: clearMarket
      tags: [operator]
      summary: Cancel everybody's orders
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Cancelled"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: Get this file
      security: [{}]
      responses:
        "200": {description: This file, content: {application/yaml: {}}}
  /ws:
    get:
      operationId: openStreams
      tags: [exchange]
      summary: Open a WebSocket, on which to subscribe to depth, trades, tickers and your account
      security: [{}, {host: []}]
      responses:
        "101": {description: The WebSocket is open}
        default: {$ref: "#/components/responses/Text"}
  /api/v1/ws/trades:
    get:
      operationId: openTradeStream
      tags: [exchange]
      summary: Open a WebSocket that carries every market's trades
      security: [{}, {host: []}]
      responses:
        "101": {description: The WebSocket is open}
        default: {$ref: "#/components/responses/Text"}
  /healthz:
    get:
      operationId: getHealth
      tags: [exchange]
      summary: Tell whether the process works, or needs a restart
      security: [{}]
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /readyz:
    get:
      operationId: getReadiness
      tags: [exchange]
      summary: Tell whether to send traffic to this process
      security: [{}]
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /metrics:
    get:
      operationId: getMetrics
      tags: [exchange]
      summary: Get Prometheus metrics, with a token that has the claim metrics or operator
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "401": {$ref: "#/components/responses/Text"}
        "403": {$ref: "#/components/responses/Text"}
components:
  securitySchemes:
    host:
      type: http
      scheme: bearer
      description: Whatever the host's authenticator accepts, usually a bearer token.
  parameters:
    market: {name: market, in: path, required: true, schema: {type: string}}
    order: {name: order, in: path, required: true, schema: {type: integer, format: int64, minimum: 1}}
    inMarket: {name: market, in: query, description: Default is all markets, schema: {type: string}}
    userId: {name: userId, in: query, description: Must be the signed-in user except in demo mode, schema: {type: string}}
    status: {name: status, in: query, schema: {$ref: "#/components/schemas/MarketStatus"}}
    limit: {name: limit, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 1000, default: 100}}
    offset: {name: offset, in: query, schema: {type: integer, format: int32, minimum: 0, default: 0}}
    levels: {name: levels, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 1000, default: 1000}}
    key:
      name: Idempotency-Key
      in: header
      description: |
        The same request under the same key takes effect once, and reports the first result. The
        key may stand in double quotes, which are not part of it.
      schema: {type: string}
  responses:
    Failure:
      description: |
        After a 4xx or a 503 nothing has changed. After a 504 the outcome is unknown: send the
        request again under the same key.
      content: {application/json: {schema: {$ref: "#/components/schemas/Failure"}}}
    Text:
      description: Plain text
      content: {text/plain: {schema: {type: string}}}
    Done:
      description: Done, and durable
      content: {application/json: {schema: {$ref: "#/components/schemas/Success"}}}
    Queued:
      description: In the queue, where the engine will carry it out or refuse it
      content: {application/json: {schema: {$ref: "#/components/schemas/Success"}}}
    Placed:
      description: Placed. Without data, the order is queued and the engine has yet to accept or refuse it.
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            properties: {data: {$ref: "#/components/schemas/Result"}}
    Result:
      description: The order and any fills
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Result"}}
    Preview:
      description: What the order would do
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Preview"}}
    Orders:
      description: Open orders
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Order"}}}
    Order:
      description: The order
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Order"}}
    Cancelled:
      description: How many orders were cancelled
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Cancelled"}}
    QueuePosition:
      description: What is ahead
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/QueuePosition"}}
    Balances:
      description: Balances that are not zero
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Balances"}}
    Positions:
      description: Positions that are not zero
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Positions"}}
    Portfolio:
      description: All that the user has
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Portfolio"}}
    Assets:
      description: The assets
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Asset"}}}
    Markets:
      description: A page of markets
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Market"}}}
    Market:
      description: The market
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Market"}}
    MarketState:
      description: The market
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/MarketState"}}
    Depth:
      description: The book
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Depth"}}
    Trades:
      description: The trades
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Trade"}}}
    Ticker:
      description: The ticker
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Ticker"}}
  schemas:
    Number: {oneOf: [{type: number}, {type: string}], description: A number or a numeric string}
    ID: {oneOf: [{type: string}, {type: integer, format: int64}]}
    Decimal: {type: string, pattern: '^-?\d+(\.\d+)?$'}
    Time: {type: string, format: date-time}
    Side: {type: string, enum: [buy, sell]}
    WireSide:
      type: string
      enum: [buy, sell, "yes", "no"]
      description: |
        Without an outcome, buy and yes bid at a YES price. sell and no ask at a YES price: they sell
        YES if you have that many, and else buy NO at the payout less the price. With an outcome,
        buy or sell means exactly that, priced in that outcome.
    WireType: {type: string, enum: [LO, MO, limit, market], default: LO, description: A market order ignores its price}
    Outcome: {type: string, enum: ["yes", "no"]}
    TimeInForce: {type: string, enum: [gtc, ioc, fok]}
    SelfTrade: {type: string, enum: [cancel_taker, cancel_maker, cancel_both]}
    MarketKind: {type: string, enum: [binary, spot]}
    MarketStatus: {type: string, enum: [open, halted, closed, settled]}
    FeeCurve: {type: string, enum: [notional, variance]}
    Balances: {type: object, additionalProperties: {$ref: "#/components/schemas/Balance"}}
    Positions: {type: object, additionalProperties: {$ref: "#/components/schemas/Position"}}
    Success:
      type: object
      required: [status, code, message]
      properties:
        status: {type: boolean, enum: [true]}
        code: {type: integer, format: int32}
        message: {type: string}
    Failure:
      type: object
      additionalProperties: false
      required: [status, code, name, message, error]
      properties:
        status: {type: boolean, enum: [false]}
        code: {type: integer, format: int32}
        name: {type: string}
        message: {type: string, description: 'For a refusal, "FIELD: what is wrong"'}
        error:
          type: string
          enum: [invalid, asset_not_found, market_not_found, order_not_found, conflict, insufficient_funds,
            would_cross, cannot_fill, market_not_open, limit, unauthenticated, forbidden, rate_limited,
            too_large, backlog, follower, stopped, closed, unavailable, outcome_unknown, internal, no_route,
            unsupported]
        field: {type: string}
    OrderTerms:
      type: object
      description: A budget is the most that a buy may spend, in place of a quantity. client_id is the idempotency key.
      properties:
        order_type: {$ref: "#/components/schemas/WireType"}
        outcome: {$ref: "#/components/schemas/Outcome"}
        budget: {$ref: "#/components/schemas/Number"}
        time_in_force: {$ref: "#/components/schemas/TimeInForce"}
        self_trade: {$ref: "#/components/schemas/SelfTrade"}
        post_only: {type: boolean}
        expires_at: {$ref: "#/components/schemas/Time"}
        client_id: {$ref: "#/components/schemas/ID"}
    InitiateRequest:
      type: object
      allOf: [{$ref: "#/components/schemas/OrderTerms"}]
      required: [event_id, offer_type]
      properties:
        event_id: {$ref: "#/components/schemas/ID"}
        offer_type: {$ref: "#/components/schemas/WireSide"}
        l1_expected_price: {$ref: "#/components/schemas/Number"}
        l1_order_quantity: {$ref: "#/components/schemas/Number"}
        userid: {$ref: "#/components/schemas/ID"}
    OrderRequest:
      type: object
      allOf: [{$ref: "#/components/schemas/OrderTerms"}]
      required: [market, side]
      properties:
        market: {$ref: "#/components/schemas/ID"}
        side: {$ref: "#/components/schemas/WireSide"}
        price: {$ref: "#/components/schemas/Number"}
        quantity: {$ref: "#/components/schemas/Number"}
        userId: {$ref: "#/components/schemas/ID"}
    NewOrder:
      type: object
      description: A binary market needs an outcome, in which the price is given. A market order has no price.
      additionalProperties: false
      required: [market, side]
      properties:
        market: {$ref: "#/components/schemas/ID"}
        user: {$ref: "#/components/schemas/ID"}
        client_id: {$ref: "#/components/schemas/ID"}
        side: {$ref: "#/components/schemas/Side"}
        outcome: {$ref: "#/components/schemas/Outcome"}
        type: {type: string, enum: [limit, market], default: limit}
        time_in_force: {$ref: "#/components/schemas/TimeInForce"}
        self_trade: {$ref: "#/components/schemas/SelfTrade"}
        post_only: {type: boolean}
        sell_short: {type: boolean, description: "Without the shares, buy the other outcome at payout less price"}
        price: {$ref: "#/components/schemas/Number"}
        quantity: {$ref: "#/components/schemas/Number"}
        budget: {$ref: "#/components/schemas/Number"}
        expires_at: {$ref: "#/components/schemas/Time"}
    OrderChange:
      type: object
      description: The price is in the order's own outcome, as replies show it. The quantity includes its fills.
      additionalProperties: false
      properties:
        price: {$ref: "#/components/schemas/Number"}
        quantity: {$ref: "#/components/schemas/Number"}
        userId: {$ref: "#/components/schemas/ID"}
    Amendment:
      type: object
      description: The price is in the given outcome, or else a YES price, whichever outcome the order trades. The quantity includes its fills.
      additionalProperties: false
      properties:
        outcome: {$ref: "#/components/schemas/Outcome"}
        price: {$ref: "#/components/schemas/Number"}
        quantity: {$ref: "#/components/schemas/Number"}
        userId: {$ref: "#/components/schemas/ID"}
    Heartbeat:
      type: object
      description: A timeout of 0 turns it off.
      additionalProperties: false
      required: [timeout_ms]
      properties:
        timeout_ms: {$ref: "#/components/schemas/Number"}
        userId: {$ref: "#/components/schemas/ID"}
    AssetRequest:
      type: object
      additionalProperties: false
      required: [id, decimals]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        decimals: {$ref: "#/components/schemas/Number"}
    Transfer:
      type: object
      description: The id is the idempotency key, and is required unless the header gives it.
      additionalProperties: false
      required: [userId, asset, amount]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        userId: {$ref: "#/components/schemas/ID"}
        asset: {$ref: "#/components/schemas/ID"}
        amount: {$ref: "#/components/schemas/Number"}
    MarketRequest:
      type: object
      additionalProperties: false
      required: [id, kind, quote, tick, lot]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        kind: {$ref: "#/components/schemas/MarketKind"}
        title: {type: string}
        base: {$ref: "#/components/schemas/ID"}
        quote: {$ref: "#/components/schemas/ID"}
        payout: {$ref: "#/components/schemas/Number"}
        tick: {$ref: "#/components/schemas/Number"}
        lot: {$ref: "#/components/schemas/Number"}
        fees: {$ref: "#/components/schemas/FeesRequest"}
        closes_at: {$ref: "#/components/schemas/Time"}
        netting: {type: boolean}
        position_limit: {$ref: "#/components/schemas/Number"}
    FeesRequest:
      type: object
      additionalProperties: false
      properties:
        maker: {$ref: "#/components/schemas/Number"}
        taker: {$ref: "#/components/schemas/Number"}
        curve: {$ref: "#/components/schemas/FeeCurve"}
        account: {$ref: "#/components/schemas/ID"}
    Resolution:
      type: object
      additionalProperties: false
      required: [winner]
      properties:
        winner: {$ref: "#/components/schemas/Outcome"}
    Settlement:
      type: object
      additionalProperties: false
      required: [yes_value]
      properties:
        yes_value: {$ref: "#/components/schemas/Number"}
    LiquidityRequest:
      type: object
      additionalProperties: false
      required: [account]
      properties:
        account: {$ref: "#/components/schemas/ID"}
        start_price: {$ref: "#/components/schemas/Number"}
        max_spread: {$ref: "#/components/schemas/Number"}
        floor: {$ref: "#/components/schemas/Number"}
        levels: {$ref: "#/components/schemas/Number"}
        sweep_ms: {$ref: "#/components/schemas/Number"}
    Result:
      type: object
      additionalProperties: false
      required: [order, fills]
      properties:
        order: {$ref: "#/components/schemas/Order"}
        fills: {type: array, items: {$ref: "#/components/schemas/Fill"}}
    Order:
      type: object
      description: Prices are in the order's own outcome.
      additionalProperties: false
      required: [id, market, user, side, type, time_in_force, self_trade, status, resting, price, quantity, filled, value, fee]
      properties:
        id: {type: integer, format: int64}
        market: {type: string}
        user: {type: string}
        client_id: {type: string}
        side: {$ref: "#/components/schemas/Side"}
        outcome: {$ref: "#/components/schemas/Outcome"}
        type: {type: string, enum: [limit, market]}
        time_in_force: {$ref: "#/components/schemas/TimeInForce"}
        self_trade: {$ref: "#/components/schemas/SelfTrade"}
        post_only: {type: boolean}
        status: {type: string, enum: [pending, partial, filled, cancelled]}
        reason: {type: string}
        resting: {type: boolean}
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
        filled: {$ref: "#/components/schemas/Decimal"}
        budget: {$ref: "#/components/schemas/Decimal"}
        value: {$ref: "#/components/schemas/Decimal"}
        fee: {$ref: "#/components/schemas/Decimal"}
        expires_at: {$ref: "#/components/schemas/Time"}
    Fill:
      type: object
      description: The price is in the order's own outcome.
      additionalProperties: false
      required: [id, time, price, quantity, fee]
      properties:
        id: {type: integer, format: int64}
        time: {$ref: "#/components/schemas/Time"}
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
        fee: {$ref: "#/components/schemas/Decimal"}
    Preview:
      type: object
      description: A buyer puts cash plus locked, and gets payout if the outcome wins.
      additionalProperties: false
      required: [filled, value, fee, cash, resting, locked, payout, affordable]
      properties:
        filled: {$ref: "#/components/schemas/Decimal"}
        value: {$ref: "#/components/schemas/Decimal"}
        fee: {$ref: "#/components/schemas/Decimal"}
        cash: {$ref: "#/components/schemas/Decimal"}
        resting: {$ref: "#/components/schemas/Decimal"}
        locked: {$ref: "#/components/schemas/Decimal"}
        payout: {$ref: "#/components/schemas/Decimal"}
        affordable: {type: boolean}
    Cancelled:
      type: object
      additionalProperties: false
      required: [cancelled]
      properties:
        cancelled: {type: integer, format: int64}
    QueuePosition:
      type: object
      additionalProperties: false
      required: [orders, quantity]
      properties:
        orders: {type: integer, format: int64}
        quantity: {$ref: "#/components/schemas/Decimal"}
    Balance:
      type: object
      additionalProperties: false
      required: [available, locked]
      properties:
        available: {$ref: "#/components/schemas/Decimal"}
        locked: {$ref: "#/components/schemas/Decimal"}
    Position:
      type: object
      additionalProperties: false
      required: ["yes", "no"]
      properties:
        "yes": {$ref: "#/components/schemas/Balance"}
        "no": {$ref: "#/components/schemas/Balance"}
    Portfolio:
      type: object
      additionalProperties: false
      required: [seq, balances, positions, orders]
      properties:
        seq: {type: integer, format: int64}
        balances: {$ref: "#/components/schemas/Balances"}
        positions: {$ref: "#/components/schemas/Positions"}
        orders: {type: array, items: {$ref: "#/components/schemas/Order"}}
    Asset:
      type: object
      additionalProperties: false
      required: [id, decimals]
      properties:
        id: {type: string}
        decimals: {type: integer, format: int32}
    Market:
      type: object
      description: yes_value is what a YES share paid, once the market is settled.
      additionalProperties: false
      required: [id, title, kind, status, quote, tick, lot, fees, ticker]
      properties:
        id: {type: string}
        title: {type: string}
        kind: {$ref: "#/components/schemas/MarketKind"}
        status: {$ref: "#/components/schemas/MarketStatus"}
        base: {type: string}
        quote: {type: string}
        payout: {$ref: "#/components/schemas/Decimal"}
        tick: {$ref: "#/components/schemas/Decimal"}
        lot: {$ref: "#/components/schemas/Decimal"}
        fees: {$ref: "#/components/schemas/Fees"}
        closes_at: {$ref: "#/components/schemas/Time"}
        netting: {type: boolean}
        position_limit: {$ref: "#/components/schemas/Decimal"}
        yes_value: {$ref: "#/components/schemas/Decimal"}
        ticker: {$ref: "#/components/schemas/Ticker"}
        best_bid: {$ref: "#/components/schemas/Level"}
        best_ask: {$ref: "#/components/schemas/Level"}
    Fees:
      type: object
      additionalProperties: false
      required: [maker, taker, curve]
      properties:
        maker: {$ref: "#/components/schemas/Decimal"}
        taker: {$ref: "#/components/schemas/Decimal"}
        curve: {$ref: "#/components/schemas/FeeCurve"}
    MarketState:
      type: object
      additionalProperties: false
      required: [id, kind, status, quote, tick, lot, yes_value, collateral]
      properties:
        id: {type: string}
        title: {type: string}
        kind: {$ref: "#/components/schemas/MarketKind"}
        status: {$ref: "#/components/schemas/MarketStatus"}
        base: {type: string}
        quote: {type: string}
        payout: {$ref: "#/components/schemas/Decimal"}
        tick: {$ref: "#/components/schemas/Decimal"}
        lot: {$ref: "#/components/schemas/Decimal"}
        fees: {$ref: "#/components/schemas/FeesRequest"}
        closes_at: {$ref: "#/components/schemas/Time"}
        netting: {type: boolean}
        position_limit: {$ref: "#/components/schemas/Decimal"}
        yes_value: {$ref: "#/components/schemas/Decimal"}
        collateral: {$ref: "#/components/schemas/Decimal"}
        liquidity: {$ref: "#/components/schemas/Liquidity"}
    Liquidity:
      type: object
      additionalProperties: false
      required: [account, start_price, max_spread, floor, levels, sweep_ms, max_loss]
      properties:
        account: {type: string}
        start_price: {$ref: "#/components/schemas/Decimal"}
        max_spread: {$ref: "#/components/schemas/Decimal"}
        floor: {$ref: "#/components/schemas/Decimal"}
        levels: {type: integer, format: int32}
        sweep_ms: {type: integer, format: int64}
        max_loss: {$ref: "#/components/schemas/Decimal"}
        shortfall: {type: string}
    Depth:
      type: object
      additionalProperties: false
      required: [seq, bids, asks]
      properties:
        seq: {type: integer, format: int64}
        bids: {type: array, items: {$ref: "#/components/schemas/Level"}}
        asks: {type: array, items: {$ref: "#/components/schemas/Level"}}
    Level:
      type: object
      additionalProperties: false
      required: [price, quantity, orders]
      properties:
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
        orders: {type: integer, format: int64}
    Trade:
      type: object
      description: The taker's side and the price are in YES terms.
      additionalProperties: false
      required: [id, time, side, price, quantity]
      properties:
        id: {type: integer, format: int64}
        time: {$ref: "#/components/schemas/Time"}
        side: {$ref: "#/components/schemas/Side"}
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
    Ticker:
      type: object
      additionalProperties: false
      required: [market, last, open, high, low, volume, quote_volume, trades]
      properties:
        market: {type: string}
        last: {$ref: "#/components/schemas/Decimal"}
        open: {$ref: "#/components/schemas/Decimal"}
        high: {$ref: "#/components/schemas/Decimal"}
        low: {$ref: "#/components/schemas/Decimal"}
        volume: {$ref: "#/components/schemas/Decimal"}
        quote_volume: {$ref: "#/components/schemas/Decimal"}
        trades: {type: integer, format: int64}
