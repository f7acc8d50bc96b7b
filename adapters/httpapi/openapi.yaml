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
  - {name: history, description: Served if the host keeps a History.}
  - {name: operator}
  - {name: exchange, description: "Served by package service and by the example exchange. Another host may mount them elsewhere, or not at all."}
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
      description: All of them, or with limit, after or offset, a page.
      parameters:
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/inMarket"}
        - {name: limit, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 1000}}
        - {$ref: "#/components/parameters/after"}
        - {name: offset, in: query, schema: {type: integer, format: int32, minimum: 0}}
      responses:
        "200": {$ref: "#/components/responses/Orders"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: cancelOrders
      tags: [orders]
      summary: Cancel your open orders
      description: Orders that are waiting are not cancelled or counted. They still meet the book, but cannot rest.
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
      summary: Get one of your orders
      description: One that has ended is found only if the host keeps a History.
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
      summary: Change the price, the total quantity or the stop of an open order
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
      description: An order that is waiting has no place yet, and gets zeros.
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
  /api/v1/holdings:
    get:
      operationId: getHoldings
      tags: [account]
      summary: Get your balances and positions at one moment, and the number of your open orders
      parameters:
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/HoldingsReply"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/payments:
    post:
      operationId: pay
      tags: [account]
      summary: Pay another user
      description: Forbidden unless the host allows payments between users.
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Payment"}}}
      responses:
        "200": {$ref: "#/components/responses/Paid"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/splits:
    post:
      operationId: split
      tags: [account]
      summary: Turn cash into sets of shares
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Sets"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/merges:
    post:
      operationId: merge
      tags: [account]
      summary: Turn sets of shares into cash
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Sets"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/conversions:
    post:
      operationId: convert
      tags: [account]
      summary: Exchange NO in some of a question's markets for cash and YES in the others
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Conversion"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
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
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/description"}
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
  /api/v1/markets/{market}/implied-depth:
    get:
      operationId: getImpliedDepth
      tags: [markets]
      summary: Get the book with the offers that the rest of the market's question implies
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/market"}
        - {$ref: "#/components/parameters/levels"}
      responses:
        "200": {$ref: "#/components/responses/Depth"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/questions:
    get:
      operationId: listQuestions
      tags: [markets]
      summary: List questions in order of creation
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/offset"}
        - {$ref: "#/components/parameters/description"}
      responses:
        "200": {$ref: "#/components/responses/Questions"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/questions/{question}:
    get:
      operationId: getQuestion
      tags: [markets]
      summary: Get a question
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/question"}
      responses:
        "200": {$ref: "#/components/responses/Question"}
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
  /api/v1/operator/payments:
    post:
      operationId: moveFunds
      tags: [operator]
      summary: Move funds from one user to another
      parameters:
        - {$ref: "#/components/parameters/key"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/OperatorPayment"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/assets/{asset}/totals:
    get:
      operationId: getTotals
      tags: [operator]
      summary: Tell where all of an asset is
      parameters:
        - {$ref: "#/components/parameters/asset"}
      responses:
        "200": {$ref: "#/components/responses/Totals"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/accounts:
    get:
      operationId: listAccounts
      tags: [operator]
      summary: List the users who hold anything or have a standing
      parameters:
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/offset"}
      responses:
        "200": {$ref: "#/components/responses/Accounts"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/accounts/{user}:
    get:
      operationId: getAccount
      tags: [operator]
      summary: Get a user's balances, positions, open orders and standing
      parameters:
        - {$ref: "#/components/parameters/user"}
      responses:
        "200": {$ref: "#/components/responses/Portfolio"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/accounts/{user}/freeze:
    post:
      operationId: freeze
      tags: [operator]
      summary: Cancel a user's orders, and keep them from trading or moving funds
      parameters:
        - {$ref: "#/components/parameters/user"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/accounts/{user}/unfreeze:
    post:
      operationId: unfreeze
      tags: [operator]
      summary: End a freeze
      parameters:
        - {$ref: "#/components/parameters/user"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/accounts/{user}/fees:
    put:
      operationId: setFeeRates
      tags: [operator]
      summary: Give a user fee rates of their own
      parameters:
        - {$ref: "#/components/parameters/user"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/FeeRatesRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
    delete:
      operationId: clearFeeRates
      tags: [operator]
      summary: Have a user pay each market's rates
      parameters:
        - {$ref: "#/components/parameters/user"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/questions:
    get:
      operationId: listQuestionStates
      tags: [operator]
      summary: List questions with their accounts and collateral
      parameters:
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/offset"}
      responses:
        "200": {$ref: "#/components/responses/QuestionStates"}
        default: {$ref: "#/components/responses/Failure"}
    post:
      operationId: createQuestion
      tags: [operator]
      summary: Create a question and its markets
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/QuestionRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/questions/{question}:
    get:
      operationId: getQuestionState
      tags: [operator]
      summary: Get a question with its account and collateral
      parameters:
        - {$ref: "#/components/parameters/question"}
      responses:
        "200": {$ref: "#/components/responses/QuestionState"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/questions/{question}/resolve:
    post:
      operationId: resolveQuestion
      tags: [operator]
      summary: Name the market that has won
      parameters:
        - {$ref: "#/components/parameters/question"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Winner"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/questions/{question}/settle:
    post:
      operationId: settleQuestion
      tags: [operator]
      summary: Divide the payout among the markets
      parameters:
        - {$ref: "#/components/parameters/question"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/YesValues"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets:
    get:
      operationId: listMarketStates
      tags: [operator]
      summary: List markets with their collateral, fee accounts and liquidity
      parameters:
        - {$ref: "#/components/parameters/status"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/offset"}
      responses:
        "200": {$ref: "#/components/responses/MarketStates"}
        default: {$ref: "#/components/responses/Failure"}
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
    patch:
      operationId: updateMarket
      tags: [operator]
      summary: Change a market's terms
      parameters:
        - {$ref: "#/components/parameters/market"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/MarketUpdate"}}}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/holders:
    get:
      operationId: listHolders
      tags: [operator]
      summary: List those who hold shares
      parameters:
        - {$ref: "#/components/parameters/market"}
        - {$ref: "#/components/parameters/limit"}
        - {$ref: "#/components/parameters/after"}
        - {$ref: "#/components/parameters/offset"}
      responses:
        "200": {$ref: "#/components/responses/Holders"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/void:
    post:
      operationId: voidMarket
      tags: [operator]
      summary: Call a market off, and the rest of its question
      deprecated: true
      description: >-
        It divides the collateral by what the shares cost, which users can game. Settle at a fair value, or have
        the host call Engine.Refund. Once a void is announced, merges and conversions are refused.
      parameters:
        - {$ref: "#/components/parameters/market"}
      responses:
        "200": {$ref: "#/components/responses/Done"}
        "202": {$ref: "#/components/responses/Queued"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/operator/markets/{market}/liquidity/preview:
    post:
      operationId: previewLiquidity
      tags: [operator]
      summary: Tell what automatic liquidity could lose, and change nothing
      parameters:
        - {$ref: "#/components/parameters/market"}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/LiquidityRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/Liquidity"}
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
      description: In a question, a new start_price moves the other markets' houses too, so that the prices add up to the payout.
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
  /api/v1/history/orders:
    get:
      operationId: listPastOrders
      tags: [history]
      summary: List your orders, open and ended
      parameters:
        - {$ref: "#/components/parameters/inMarket"}
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/PastOrders"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/orders/{order}:
    get:
      operationId: getPastOrder
      tags: [history]
      summary: Get one of your orders, with its times
      parameters:
        - {$ref: "#/components/parameters/order"}
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/PastOrder"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/trades:
    get:
      operationId: listPastTrades
      tags: [history]
      summary: List your trades
      parameters:
        - {$ref: "#/components/parameters/inMarket"}
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/PastTrades"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/transfers:
    get:
      operationId: listPastTransfers
      tags: [history]
      summary: List your deposits, withdrawals and payments
      parameters:
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/PastTransfers"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/payouts:
    get:
      operationId: listPayouts
      tags: [history]
      summary: List what settled markets have paid you
      parameters:
        - {$ref: "#/components/parameters/inMarket"}
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/PastPayouts"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/statement:
    get:
      operationId: getStatement
      tags: [history]
      summary: List every change of your balances, with its cause
      parameters:
        - {name: asset, in: query, description: Default is all assets, schema: {type: string}}
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/from"}
        - {$ref: "#/components/parameters/to"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/Statement"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/profits:
    get:
      operationId: listProfits
      tags: [history]
      summary: List what you have realised in each market
      parameters:
        - {$ref: "#/components/parameters/inMarket"}
        - {$ref: "#/components/parameters/userId"}
        - {$ref: "#/components/parameters/before"}
        - {$ref: "#/components/parameters/limit"}
      responses:
        "200": {$ref: "#/components/responses/Profits"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/leaderboard:
    get:
      operationId: getLeaderboard
      tags: [history]
      summary: Rank users by their net profit in an asset
      description: Other users have a name only if the host gives them one.
      security: [{}, {host: []}]
      parameters:
        - {name: asset, in: query, required: true, schema: {type: string}}
        - name: settled
          in: query
          description: Count only markets that have been paid out. Otherwise a user can gain rank by selling one side of a pair.
          schema: {type: boolean, default: false}
        - {name: limit, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 100, default: 20}}
        - {$ref: "#/components/parameters/userId"}
      responses:
        "200": {$ref: "#/components/responses/Leaderboard"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/history/coverage:
    get:
      operationId: getCoverage
      tags: [history]
      summary: Tell which events the history holds
      security: [{}, {host: []}]
      responses:
        "200": {$ref: "#/components/responses/Coverage"}
        default: {$ref: "#/components/responses/Failure"}
  /api/v1/markets/{market}/candles:
    get:
      operationId: listCandles
      tags: [history]
      summary: List a market's latest candles in a range of time, oldest first
      description: Prices are in YES terms. A period without trades has no candle.
      security: [{}, {host: []}]
      parameters:
        - {$ref: "#/components/parameters/market"}
        - {name: interval, in: query, required: true, schema: {type: string, enum: [minute, hour, day]}}
        - {name: from, in: query, description: A time in the first period, schema: {$ref: "#/components/schemas/Time"}}
        - {name: to, in: query, description: The last period begins before this, schema: {$ref: "#/components/schemas/Time"}}
        - {name: limit, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 1000, default: 500}}
      responses:
        "200": {$ref: "#/components/responses/Candles"}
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
      summary: Open a WebSocket, on which to subscribe to books, trades, tickers, news of markets and your account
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
      description: |
        The body is `ok` if all is well. While the history is damaged, behind or being rebuilt, the
        status is still 200, and the body says how far behind it is and what to do.
      security: [{}]
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /readyz:
    get:
      operationId: getReadiness
      tags: [exchange]
      summary: Tell whether to send traffic to this process
      description: |
        It fails if the process needs a restart, is a standby, cannot reach Redis, or refuses orders
        for a full backlog. The body is as for /healthz.
      security: [{}]
      parameters:
        - name: history
          in: query
          description: With any value or none, also fail unless this process records the history, and that is sound and up to date
          schema: {type: string}
      responses:
        "200": {$ref: "#/components/responses/Text"}
        "503": {$ref: "#/components/responses/Text"}
  /metrics:
    get:
      operationId: getMetrics
      tags: [exchange]
      summary: Get Prometheus metrics, as an operator
      description: The example exchange also takes a token that has the claim metrics.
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
    question: {name: question, in: path, required: true, schema: {type: string}}
    asset: {name: asset, in: path, required: true, schema: {type: string}}
    user: {name: user, in: path, required: true, schema: {type: string}}
    after: {name: after, in: query, description: The next of the page before, schema: {type: string}}
    description: {name: description, in: query, description: Include each market's description, schema: {type: boolean, default: false}}
    inMarket: {name: market, in: query, description: Default is all markets, schema: {type: string}}
    userId: {name: userId, in: query, description: Must be the signed-in user except in demo mode, schema: {type: string}}
    status: {name: status, in: query, schema: {$ref: "#/components/schemas/MarketStatus"}}
    limit: {name: limit, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 1000, default: 100}}
    offset: {name: offset, in: query, schema: {type: integer, format: int32, minimum: 0, default: 0}}
    levels: {name: levels, in: query, schema: {type: integer, format: int32, minimum: 1, maximum: 1000, default: 1000}}
    from: {name: from, in: query, description: Only what happened at or after this. An order counts by its created_at., schema: {$ref: "#/components/schemas/Time"}}
    to: {name: to, in: query, description: Only what happened before this, schema: {$ref: "#/components/schemas/Time"}}
    before: {name: before, in: query, description: The next of the page before, schema: {type: integer, format: int64, minimum: 0}}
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
    PastOrders:
      description: A page of orders
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties:
              data:
                allOf: [{$ref: "#/components/schemas/HistoryPage"}]
                properties: {items: {type: array, items: {$ref: "#/components/schemas/PastOrder"}}}
    PastOrder:
      description: The order
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/PastOrder"}}
    PastTrades:
      description: A page of trades
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties:
              data:
                allOf: [{$ref: "#/components/schemas/HistoryPage"}]
                properties: {items: {type: array, items: {$ref: "#/components/schemas/PastTrade"}}}
    PastTransfers:
      description: A page of transfers
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties:
              data:
                allOf: [{$ref: "#/components/schemas/HistoryPage"}]
                properties: {items: {type: array, items: {$ref: "#/components/schemas/PastTransfer"}}}
    PastPayouts:
      description: A page of payouts
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties:
              data:
                allOf: [{$ref: "#/components/schemas/HistoryPage"}]
                properties: {items: {type: array, items: {$ref: "#/components/schemas/PastPayout"}}}
    Statement:
      description: A page of lines
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties:
              data:
                allOf: [{$ref: "#/components/schemas/HistoryPage"}]
                properties: {items: {type: array, items: {$ref: "#/components/schemas/StatementLine"}}}
    Profits:
      description: A page of markets
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties:
              data:
                allOf: [{$ref: "#/components/schemas/HistoryPage"}]
                properties: {items: {type: array, items: {$ref: "#/components/schemas/Profit"}}}
    Leaderboard:
      description: The best first
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Leaderboard"}}
    Coverage:
      description: The events that the history holds
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Coverage"}}
    Candles:
      description: The candles
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Candle"}}}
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
            allOf: [{$ref: "#/components/schemas/Page"}]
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
    HoldingsReply:
      description: All that the user has, but their orders
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Holdings"}}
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
            allOf: [{$ref: "#/components/schemas/Page"}]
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
    Paid:
      description: Paid, and durable
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Paid"}}
    Questions:
      description: A page of questions
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Page"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Question"}}}
    Question:
      description: The question
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Question"}}
    QuestionStates:
      description: A page of questions
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Page"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/QuestionState"}}}
    QuestionState:
      description: The question
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/QuestionState"}}
    MarketStates:
      description: A page of markets
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Page"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/MarketState"}}}
    Accounts:
      description: A page of accounts, in order of user
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Page"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Account"}}}
    Holders:
      description: A page of holders, in order of user
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Page"}]
            required: [data]
            properties: {data: {type: array, items: {$ref: "#/components/schemas/Holder"}}}
    Totals:
      description: The totals
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Totals"}}
    Liquidity:
      description: The terms that would be in force
      content:
        application/json:
          schema:
            allOf: [{$ref: "#/components/schemas/Success"}]
            required: [data]
            properties: {data: {$ref: "#/components/schemas/Liquidity"}}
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
    MarketStatus: {type: string, enum: [open, halted, closed, settled, preopen], description: "In a preopen, limit orders rest, even if they cross, and nothing trades."}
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
        behind: {type: integer, format: int64, description: "In a list from the history, how many of the latest events it may lack"}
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
            unsupported, question_not_found, frozen, skipped, tripped, rejected]
          description: tripped means that the protection of the order's group has tripped, and rejected that a rule of the host's refuses the order.
        field: {type: string}
        limit: {type: string, enum: [rate, cancels, work, busy], description: "With rate_limited, the limit that was met"}
        retry_after_ms: {type: integer, format: int64, description: "With rate_limited, when to come back. The header Retry-After has it in seconds."}
    HistoryPage:
      type: object
      description: Newest first. Unless it is the last page, next is the before of the one that follows.
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {type: object}}
        next: {type: integer, format: int64}
    PastOrder:
      allOf: [{$ref: "#/components/schemas/Order"}]
      required: [created_at, updated_at]
    PastTrade:
      type: object
      description: Your side of a fill, in your order's own outcome. A negative fee is a rebate.
      additionalProperties: false
      required: [id, market, time, kind, maker, order, side, price, quantity, fee]
      properties:
        id: {type: integer, format: int64}
        market: {type: string}
        time: {$ref: "#/components/schemas/Time"}
        kind: {type: string, enum: [transfer, mint, merge, implied]}
        maker: {type: boolean}
        auction: {type: boolean, description: "It was made by an auction, in which the maker is the order with the lower ID."}
        order: {type: integer, format: int64}
        client_id: {type: string}
        side: {$ref: "#/components/schemas/Side"}
        outcome: {$ref: "#/components/schemas/Outcome"}
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
        fee: {$ref: "#/components/schemas/Decimal"}
        profit: {$ref: "#/components/schemas/Decimal"}
    PastTransfer:
      type: object
      description: A payment has from if you made it, and to if you received it. It does not name the other user.
      additionalProperties: false
      required: [id, user, asset, amount, kind, seq, time]
      properties:
        id: {type: string}
        user: {type: string}
        asset: {type: string}
        amount: {$ref: "#/components/schemas/Decimal"}
        kind: {type: string, enum: [deposited, withdrawn, paid]}
        seq: {type: integer, format: int64}
        time: {$ref: "#/components/schemas/Time"}
        from: {type: string}
        to: {type: string}
        memo: {$ref: "#/components/schemas/Memo"}
        forced: {type: boolean, description: An operator forced this payment of yours.}
    PastPayout:
      type: object
      additionalProperties: false
      required: [seq, time, market, asset, "yes", "no", amount, profit]
      properties:
        seq: {type: integer, format: int64}
        time: {$ref: "#/components/schemas/Time"}
        market: {type: string}
        asset: {type: string}
        "yes": {$ref: "#/components/schemas/Decimal"}
        "no": {$ref: "#/components/schemas/Decimal"}
        amount: {$ref: "#/components/schemas/Decimal"}
        profit: {$ref: "#/components/schemas/Decimal"}
    StatementLine:
      type: object
      description: The amount is signed, and includes the fee. The balance is what is available and locked afterwards.
      additionalProperties: false
      required: [id, seq, time, kind, asset, amount, balance]
      properties:
        id: {type: integer, format: int64}
        seq: {type: integer, format: int64}
        time: {$ref: "#/components/schemas/Time"}
        kind: {type: string, enum: [opening, deposit, withdrawal, payment, trade, fees, payout, split, merge, netting, conversion, refund, adjustment]}
        asset: {type: string}
        amount: {$ref: "#/components/schemas/Decimal"}
        balance: {$ref: "#/components/schemas/Decimal"}
        market: {type: string}
        question: {type: string}
        trade: {type: integer, format: int64}
        fee: {$ref: "#/components/schemas/Decimal"}
        reference: {type: string}
        memo: {$ref: "#/components/schemas/Memo"}
        forced: {type: boolean, description: An operator forced this payment of yours.}
    Profit:
      type: object
      description: Net is realised less fees. Shares that are still held do not count.
      additionalProperties: false
      required: [market, asset, realised, fees, net, volume, trades, updated_at]
      properties:
        market: {type: string}
        asset: {type: string}
        realised: {$ref: "#/components/schemas/Decimal"}
        fees: {$ref: "#/components/schemas/Decimal"}
        net: {$ref: "#/components/schemas/Decimal"}
        volume: {$ref: "#/components/schemas/Decimal"}
        trades: {type: integer, format: int64}
        updated_at: {$ref: "#/components/schemas/Time"}
        refunded: {type: boolean, description: "The market was refunded, which leaves only volume and trades."}
    Leaderboard:
      type: object
      additionalProperties: false
      required: [asset, items]
      properties:
        asset: {type: string}
        items: {type: array, items: {$ref: "#/components/schemas/LeaderboardPlace"}}
        you: {$ref: "#/components/schemas/LeaderboardPlace"}
    LeaderboardPlace:
      type: object
      description: Equals share a rank. There is none beyond 1,000, or without a trade.
      additionalProperties: false
      required: [realised, fees, net, volume, trades]
      properties:
        rank: {type: integer, format: int32}
        name: {type: string}
        you: {type: boolean}
        realised: {$ref: "#/components/schemas/Decimal"}
        fees: {$ref: "#/components/schemas/Decimal"}
        net: {$ref: "#/components/schemas/Decimal"}
        volume: {$ref: "#/components/schemas/Decimal"}
        trades: {type: integer, format: int64}
    Coverage:
      type: object
      description: If first is above 1 the journal had been pruned, and the history begins at the time since.
      additionalProperties: false
      required: [first, last, accounted]
      properties:
        first: {type: integer, format: int64}
        since: {$ref: "#/components/schemas/Time"}
        last: {type: integer, format: int64}
        accounted: {type: integer, format: int64}
        behind: {type: integer, format: int64, description: The events that the journal has beyond last}
        lag_nanos: {type: integer, format: int64, description: How long the oldest of those has waited}
    Candle:
      type: object
      additionalProperties: false
      required: [time, open, high, low, close, volume, quote_volume, trades]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        open: {$ref: "#/components/schemas/Decimal"}
        high: {$ref: "#/components/schemas/Decimal"}
        low: {$ref: "#/components/schemas/Decimal"}
        close: {$ref: "#/components/schemas/Decimal"}
        volume: {$ref: "#/components/schemas/Decimal"}
        quote_volume: {$ref: "#/components/schemas/Decimal"}
        trades: {type: integer, format: int64}
    OrderTerms:
      type: object
      description: A budget is the most that a buy may spend, in place of a quantity. client_id is the idempotency key. stop_price, trail, stop_loss and display are refused here.
      properties:
        order_type: {$ref: "#/components/schemas/WireType"}
        outcome: {$ref: "#/components/schemas/Outcome"}
        budget: {$ref: "#/components/schemas/Number"}
        time_in_force: {$ref: "#/components/schemas/TimeInForce"}
        self_trade: {$ref: "#/components/schemas/SelfTrade"}
        post_only: {type: boolean}
        expires_at: {$ref: "#/components/schemas/Time"}
        client_id: {$ref: "#/components/schemas/ID"}
        reduce_only: {type: boolean}
        group: {$ref: "#/components/schemas/Group"}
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
      description: >-
        A binary market needs an outcome, in which prices are given. A market order has no price.
        With a stop_price, the order waits unseen for a trade at that price or past it. With a trail, its stop follows
        the market at that distance. A resting sell with a stop_loss sells at the market after a trade at that price or below.
        With a display, the book shows only that much of the order at a time.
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
        reduce_only: {type: boolean}
        group: {$ref: "#/components/schemas/Group"}
        stop_price: {$ref: "#/components/schemas/Number"}
        trail: {$ref: "#/components/schemas/Number"}
        stop_loss: {$ref: "#/components/schemas/Number"}
        display: {$ref: "#/components/schemas/Number"}
    Group:
      description: A name of your own for some of your orders, which the host can have cancelled together when too many fill.
      allOf: [{$ref: "#/components/schemas/ID"}]
    OrderChange:
      type: object
      description: >-
        Prices are in the order's own outcome, as replies show them. The quantity includes its fills. Of stop_price, trail and
        stop_loss, only the one that the order was placed with can change, and that is a 409 once it is triggered.
      additionalProperties: false
      properties:
        stop_price: {$ref: "#/components/schemas/Number"}
        trail: {$ref: "#/components/schemas/Number"}
        stop_loss: {$ref: "#/components/schemas/Number"}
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
        memo: {$ref: "#/components/schemas/Memo"}
    Memo:
      type: string
      description: Says why, in one line of up to 1,024 bytes. Each user whose money moves can read it. A repeat under the same key must have the same memo.
    HoldProfit:
      type: boolean
      description: What a user has taken out beyond what they put in stays locked until the market or its question is paid out.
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
        description: {type: string}
        min_quantity: {$ref: "#/components/schemas/Number"}
        step: {$ref: "#/components/schemas/Number"}
        taper: {$ref: "#/components/schemas/Number"}
        band: {$ref: "#/components/schemas/Number"}
        settlement_delay_ms: {$ref: "#/components/schemas/Number"}
        hold_profit: {$ref: "#/components/schemas/HoldProfit"}
        opens_at: {$ref: "#/components/schemas/Time"}
        taker_delay_ms: {$ref: "#/components/schemas/Number"}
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
        funding: {$ref: "#/components/schemas/Number"}
    Result:
      type: object
      additionalProperties: false
      required: [order, fills]
      properties:
        order: {$ref: "#/components/schemas/Order"}
        fills: {type: array, items: {$ref: "#/components/schemas/Fill"}}
    Order:
      type: object
      description: >-
        Prices are in the order's own outcome. A stop by budget has a quantity of 0 until it is triggered.
        The stop_price of an order with a trail is where its stop stands, or in the History where it stood at updated_at.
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
        reason:
          type: string
          description: >-
            Why the order was cancelled: requested, unfilled, self_trade, budget, expired, heartbeat, settled,
            requoted, band, frozen, outcome_dropped, reduce_only, fill_limit, retracted, outcome_added, suspended,
            not_open or tripped. More may be added.
        resting: {type: boolean}
        waiting:
          type: boolean
          description: >-
            The order is open, and outside the book. With waits_until, the market's taker delay holds it until then, and
            cancelling or changing it is a 409. Without, it is a stop that has not been triggered.
        waits_until: {$ref: "#/components/schemas/Time"}
        group: {type: string}
        stop_price: {$ref: "#/components/schemas/Decimal"}
        trail: {$ref: "#/components/schemas/Decimal"}
        stop_loss: {$ref: "#/components/schemas/Decimal"}
        display: {$ref: "#/components/schemas/Decimal"}
        triggered: {type: boolean, description: A trade has reached its stop. An order with a stop_loss is a market order from then on.}
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
        filled: {$ref: "#/components/schemas/Decimal"}
        budget: {$ref: "#/components/schemas/Decimal"}
        value: {$ref: "#/components/schemas/Decimal"}
        fee: {$ref: "#/components/schemas/Decimal"}
        expires_at: {$ref: "#/components/schemas/Time"}
        created_at: {$ref: "#/components/schemas/Time"}
        updated_at: {$ref: "#/components/schemas/Time"}
        reduce_only: {type: boolean}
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
        profit: {$ref: "#/components/schemas/Decimal"}
        implied: {type: integer, format: int64}
        client_id: {type: string}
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
      description: What is locked is for open orders, or is profit that is held.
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
        yes_cost: {$ref: "#/components/schemas/Decimal"}
        no_cost: {$ref: "#/components/schemas/Decimal"}
    Portfolio:
      type: object
      additionalProperties: false
      required: [seq, balances, positions, orders]
      properties:
        seq: {type: integer, format: int64}
        balances: {$ref: "#/components/schemas/Balances"}
        positions: {$ref: "#/components/schemas/Positions"}
        orders: {type: array, items: {$ref: "#/components/schemas/Order"}}
        standing: {$ref: "#/components/schemas/Standing"}
    Holdings:
      type: object
      additionalProperties: false
      required: [seq, balances, positions, open_orders]
      properties:
        seq: {type: integer, format: int64}
        balances: {$ref: "#/components/schemas/Balances"}
        positions: {$ref: "#/components/schemas/Positions"}
        open_orders: {type: integer, format: int64}
        standing: {$ref: "#/components/schemas/Standing"}
    Asset:
      type: object
      additionalProperties: false
      required: [id, decimals]
      properties:
        id: {type: string}
        decimals: {type: integer, format: int32}
    Market:
      type: object
      description: yes_value is what a YES share paid, once the market is settled. In a question, best_bid and best_ask include implied offers.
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
        volume: {$ref: "#/components/schemas/Decimal"}
        quote_volume: {$ref: "#/components/schemas/Decimal"}
        best_bid: {$ref: "#/components/schemas/Level"}
        best_ask: {$ref: "#/components/schemas/Level"}
        auction: {$ref: "#/components/schemas/Auction"}
        description: {type: string}
        question: {type: string}
        min_quantity: {$ref: "#/components/schemas/Decimal"}
        step: {$ref: "#/components/schemas/Decimal"}
        taper: {$ref: "#/components/schemas/Decimal"}
        band: {$ref: "#/components/schemas/Decimal"}
        settlement_delay_ms: {type: integer, format: int64}
        opens_at: {$ref: "#/components/schemas/Time"}
        taker_delay_ms: {type: integer, format: int64, description: How long an order that would trade waits before it meets the book}
        announced: {$ref: "#/components/schemas/Announcement"}
        voided: {type: boolean, description: "It was called off, by a refund or by a void."}
        refunded: {type: boolean, description: Every stake was returned.}
        hold_profit: {$ref: "#/components/schemas/HoldProfit"}
    Auction:
      type: object
      description: What would trade if the market opened now, without hidden quantity. It is there only while the book is crossed.
      additionalProperties: false
      required: [price, volume]
      properties:
        price: {$ref: "#/components/schemas/Decimal"}
        volume: {$ref: "#/components/schemas/Decimal"}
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
        auction: {$ref: "#/components/schemas/Auction"}
        description: {type: string}
        question: {type: string}
        min_quantity: {$ref: "#/components/schemas/Decimal"}
        step: {$ref: "#/components/schemas/Decimal"}
        taper: {$ref: "#/components/schemas/Decimal"}
        band: {$ref: "#/components/schemas/Decimal"}
        settlement_delay_ms: {type: integer, format: int64}
        opens_at: {$ref: "#/components/schemas/Time"}
        taker_delay_ms: {type: integer, format: int64, description: How long an order that would trade waits before it meets the book}
        announced: {$ref: "#/components/schemas/Announcement"}
        voided: {type: boolean, description: "It was called off, by a refund or by a void."}
        refunded: {type: boolean, description: Every stake was returned.}
        hold_profit: {$ref: "#/components/schemas/HoldProfit"}
        volume: {$ref: "#/components/schemas/Decimal"}
        quote_volume: {$ref: "#/components/schemas/Decimal"}
    Liquidity:
      type: object
      additionalProperties: false
      required: [account, start_price, max_spread, levels, sweep_ms, max_loss, if_yes, if_no]
      properties:
        account: {type: string}
        start_price: {$ref: "#/components/schemas/Decimal"}
        max_spread: {$ref: "#/components/schemas/Decimal"}
        floor: {$ref: "#/components/schemas/Decimal"}
        levels: {type: integer, format: int32}
        sweep_ms: {type: integer, format: int64}
        max_loss: {$ref: "#/components/schemas/Decimal"}
        shortfall: {type: string, description: "Why the house offers less than its terms ask, such as funds, limit, price_range, frozen or pending_drop"}
        funding: {$ref: "#/components/schemas/Decimal"}
        if_yes: {$ref: "#/components/schemas/Decimal"}
        if_no: {$ref: "#/components/schemas/Decimal"}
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
      description: The taker's side and the price are in YES terms. implied ties the legs of a trade across a question together.
      additionalProperties: false
      required: [id, time, side, price, quantity]
      properties:
        id: {type: integer, format: int64}
        time: {$ref: "#/components/schemas/Time"}
        side: {$ref: "#/components/schemas/Side"}
        price: {$ref: "#/components/schemas/Decimal"}
        quantity: {$ref: "#/components/schemas/Decimal"}
        implied: {type: integer, format: int64}
        auction: {type: boolean, description: "It was made by an auction, and side is that of the order with the higher ID."}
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
    Page:
      allOf: [{$ref: "#/components/schemas/Success"}]
      properties:
        next: {type: string, description: "The after of the next page, and absent on the last"}
        seq: {type: integer, format: int64, description: The last event that a page of orders or an operator's page reflects}
    Payment:
      type: object
      description: The id is the idempotency key, and is required unless the header gives it. Each user has keys of their own.
      additionalProperties: false
      required: [to, asset, amount]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        userId: {$ref: "#/components/schemas/ID"}
        to: {$ref: "#/components/schemas/ID"}
        asset: {$ref: "#/components/schemas/ID"}
        amount: {$ref: "#/components/schemas/Number"}
        memo: {$ref: "#/components/schemas/Memo"}
        forced: {type: boolean, enum: [false], description: Only an operator's payment can be forced. Here true is a 403.}
    Paid:
      type: object
      description: The id names the payment in the account stream and the exchange's records.
      additionalProperties: false
      required: [id]
      properties:
        id: {type: string}
    OperatorPayment:
      type: object
      description: The id is the idempotency key, and is required unless the header gives it. Deposits and withdrawals share these keys.
      additionalProperties: false
      required: [from, to, asset, amount]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        from: {$ref: "#/components/schemas/ID"}
        to: {$ref: "#/components/schemas/ID"}
        asset: {$ref: "#/components/schemas/ID"}
        amount: {$ref: "#/components/schemas/Number"}
        memo: {$ref: "#/components/schemas/Memo"}
        forced: {type: boolean, description: The payment goes through although its payer is frozen.}
    Sets:
      type: object
      description: A set is a YES and a NO of one market, or a YES of each of a question's. The id is the idempotency key, and is required unless the header gives it.
      additionalProperties: false
      required: [quantity]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        userId: {$ref: "#/components/schemas/ID"}
        market: {$ref: "#/components/schemas/ID"}
        question: {$ref: "#/components/schemas/ID"}
        quantity: {$ref: "#/components/schemas/Number"}
    Conversion:
      type: object
      description: The id is the idempotency key, and is required unless the header gives it.
      additionalProperties: false
      required: [question, markets, quantity]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        userId: {$ref: "#/components/schemas/ID"}
        question: {$ref: "#/components/schemas/ID"}
        markets: {type: array, items: {$ref: "#/components/schemas/ID"}}
        quantity: {$ref: "#/components/schemas/Number"}
    MarketUpdate:
      type: object
      description: A term that is absent stays as it is, and null removes it. fees replaces all of the fees.
      additionalProperties: false
      properties:
        title: {type: string, nullable: true}
        description: {type: string, nullable: true}
        closes_at: {nullable: true, allOf: [{$ref: "#/components/schemas/Time"}]}
        fees: {nullable: true, allOf: [{$ref: "#/components/schemas/FeesRequest"}]}
        min_quantity: {nullable: true, allOf: [{$ref: "#/components/schemas/Number"}]}
        step: {nullable: true, allOf: [{$ref: "#/components/schemas/Number"}]}
        taper: {nullable: true, allOf: [{$ref: "#/components/schemas/Number"}]}
        band: {nullable: true, allOf: [{$ref: "#/components/schemas/Number"}]}
        position_limit: {nullable: true, allOf: [{$ref: "#/components/schemas/Number"}]}
        taker_delay_ms: {nullable: true, allOf: [{$ref: "#/components/schemas/Number"}]}
    QuestionRequest:
      type: object
      description: The account is a user of the operator's, who receives shares for which nobody bids.
      additionalProperties: false
      required: [id, account, markets]
      properties:
        id: {$ref: "#/components/schemas/ID"}
        title: {type: string}
        account: {$ref: "#/components/schemas/ID"}
        markets: {type: array, items: {$ref: "#/components/schemas/MarketRequest"}}
    Winner:
      type: object
      description: The winner is the ID of one of the question's markets.
      additionalProperties: false
      required: [winner]
      properties:
        winner: {$ref: "#/components/schemas/ID"}
    YesValues:
      type: object
      description: The values, by market, add up to the payout. A market that is left out pays 0.
      additionalProperties: false
      required: [yes_values]
      properties:
        yes_values: {type: object, additionalProperties: {$ref: "#/components/schemas/Number"}}
    FeeRatesRequest:
      type: object
      additionalProperties: false
      required: [maker, taker]
      properties:
        maker: {$ref: "#/components/schemas/Number"}
        taker: {$ref: "#/components/schemas/Number"}
    FeeRates:
      type: object
      additionalProperties: false
      required: [maker, taker]
      properties:
        maker: {$ref: "#/components/schemas/Decimal"}
        taker: {$ref: "#/components/schemas/Decimal"}
    Standing:
      type: object
      description: What the operator has set for a user.
      additionalProperties: false
      properties:
        frozen: {type: boolean}
        rates: {$ref: "#/components/schemas/FeeRates"}
    Announcement:
      type: object
      description: A result that can be corrected or retracted until pays_at.
      additionalProperties: false
      required: [yes_value, pays_at]
      properties:
        yes_value: {$ref: "#/components/schemas/Decimal"}
        void: {type: boolean, description: The market is to be called off.}
        refund: {type: boolean, description: It is to be called off by returning every stake.}
        pays_at: {$ref: "#/components/schemas/Time"}
    Question:
      type: object
      additionalProperties: false
      required: [id, title, status, markets]
      properties:
        id: {type: string}
        title: {type: string}
        status: {$ref: "#/components/schemas/MarketStatus"}
        markets: {type: array, items: {$ref: "#/components/schemas/Market"}}
    QuestionState:
      type: object
      additionalProperties: false
      required: [id, account, status, collateral, markets]
      properties:
        id: {type: string}
        title: {type: string}
        account: {type: string}
        status: {$ref: "#/components/schemas/MarketStatus"}
        collateral: {$ref: "#/components/schemas/Decimal"}
        markets: {type: array, items: {$ref: "#/components/schemas/MarketState"}}
    Account:
      type: object
      additionalProperties: false
      required: [user, balances]
      properties:
        user: {type: string}
        balances: {$ref: "#/components/schemas/Balances"}
        standing: {$ref: "#/components/schemas/Standing"}
    Holder:
      type: object
      additionalProperties: false
      required: [user, "yes", "no", yes_cost, no_cost]
      properties:
        user: {type: string}
        "yes": {$ref: "#/components/schemas/Balance"}
        "no": {$ref: "#/components/schemas/Balance"}
        yes_cost: {$ref: "#/components/schemas/Decimal"}
        no_cost: {$ref: "#/components/schemas/Decimal"}
    Totals:
      type: object
      description: The supply is deposits less withdrawals, and the sum of the other three.
      additionalProperties: false
      required: [seq, supply, available, locked, collateral]
      properties:
        seq: {type: integer, format: int64}
        supply: {$ref: "#/components/schemas/Decimal"}
        available: {$ref: "#/components/schemas/Decimal"}
        locked: {$ref: "#/components/schemas/Decimal"}
        collateral: {$ref: "#/components/schemas/Decimal"}
