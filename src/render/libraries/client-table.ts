/** How to recognise a library's client, and what to show of it besides its address. */
export interface ClientKind {
  /** The library's name. `class` is shown instead of the object's class name, where that name is unhelpful. */
  name: string;
  class?: string;
  /** Own fields that identify the class: no other class has all of them. */
  marks: string[];
  /** The fields to show, as `label=path` or just `path`. A path that ends in `#` gives the number of items. */
  shows: string[];
}

/** Clients, pools and connections that would fill pages if all their fields were shown. */
export const CLIENTS: ClientKind[] = [
  {
    name: 'pg',
    marks: ['connectionParameters', '_queryable'],
    shows: ['processID', 'connected=_connected', 'ending=_ending', 'queryable=_queryable', 'query=_activeQuery.text'],
  },
  {
    name: 'pg',
    class: 'Pool',
    marks: ['_pendingQueue', '_idle', '_clients'],
    shows: ['max=options.max', 'total=_clients#', 'idle=_idle#', 'waiting=_pendingQueue#', 'ending'],
  },
  {
    name: 'mysql',
    marks: ['_allConnections', '_freeConnections'],
    shows: [
      'max=config.connectionLimit',
      'total=_allConnections#',
      'idle=_freeConnections#',
      'waiting=_connectionQueue#',
      'closed=_closed',
    ],
  },
  { name: 'mysql', marks: ['_commands', '_protocolError'], shows: ['threadId', 'authorized', 'closing=_closing'] },
  { name: 'mysql', marks: ['_protocol', '_connectCalled'], shows: ['threadId', 'state'] },
  {
    name: 'ioredis',
    class: 'Redis',
    marks: ['offlineQueue', 'commandQueue', 'connector'],
    shows: ['status', 'retryAttempts', 'sent=commandQueue#', 'waiting=offlineQueue#'],
  },
  {
    name: 'ioredis',
    class: 'Cluster',
    marks: ['offlineQueue', 'startupNodes'],
    shows: ['startupNodes', 'status', 'retryAttempts', 'waiting=offlineQueue#'],
  },
  {
    name: 'mongodb',
    marks: ['mongoLogger', 's', 'options'],
    shows: ['state=topology.s.state', 'max=options.maxPoolSize'],
  },
  { name: 'mongodb', marks: ['servers', 'heartbeatFrequencyMS'], shows: ['type', 'setName', 'servers'] },
  { name: 'mongodb', marks: ['minWireVersion', 'lastUpdateTime'], shows: ['address', 'type', 'error'] },
  { name: 'mongoose', marks: ['_readyState', 'otherDbs'], shows: ['database=name', 'readyState=_readyState'] },
  { name: 'knex', marks: ['connectionSettings', 'valueForUndefined'], shows: ['client=config.client', 'pool'] },
  { name: 'knex', marks: ['_single', '_statements'], shows: ['method=_method', 'table=_single.table', 'client'] },
  {
    name: 'tarn',
    marks: ['pendingAcquires', 'pendingCreates'],
    shows: ['max', 'used=used#', 'idle=free#', 'waiting=pendingAcquires#', 'connecting=pendingCreates#', 'destroyed'],
  },
  {
    name: 'generic-pool',
    marks: ['_waitingClientsQueue', '_allObjects'],
    shows: [
      'max=_config.max',
      'total=_allObjects#',
      'used=_resourceLoans#',
      'waiting=_waitingClientsQueue._slots.0._list#',
      'draining=_draining',
    ],
  },
  {
    name: 'sequelize',
    marks: ['modelManager', 'connectionManager'],
    shows: ['dialect=options.dialect', 'storage=options.storage', 'pool=connectionManager.pool'],
  },
  {
    name: 'sequelize',
    marks: ['_availableObjects', '_inUseObjects'],
    shows: ['max=maxSize', 'used=_inUseObjects#', 'idle=_availableObjects#', 'waiting=_pendingAcquires#'],
  },
  { name: 'typeorm', marks: ['entityMetadatas', 'namingStrategy'], shows: ['type=options.type', 'isInitialized'] },
  {
    name: 'typeorm',
    marks: ['expressionMap', 'parameterIndex'],
    shows: ['type=expressionMap.queryType', 'alias=expressionMap.mainAlias.name'],
  },
  { name: 'typeorm', marks: ['loadedTables', 'sqlInMemory'], shows: ['isReleased', 'isTransactionActive'] },
  { name: 'sequelize', marks: ['savepoints', '_afterCommitHooks'], shows: ['id', 'finished'] },
  {
    name: 'mongoose',
    marks: ['_conditions', '_mongooseOptions'],
    shows: ['model=model.modelName', 'op', 'filter=_conditions', 'update=_update'],
  },
  { name: 'drizzle', marks: ['dialect', 'session', '_'], shows: ['client=$client'] },
  { name: 'drizzle', marks: ['@drizzle:Name'], shows: ['table=@drizzle:Name'] },
  { name: 'mikro-orm', marks: ['repositoryMap', 'entityLoader'], shows: ['database=config.options.dbName'] },
  {
    name: 'elasticsearch',
    marks: ['connectionPool', 'transport', 'serializer'],
    shows: ['name', 'nodes=connectionPool.size'],
  },
  { name: 'clickhouse', marks: ['connectionParams', 'valuesEncoder'], shows: [] },
  {
    name: 'nodemailer',
    marks: ['_userPlugins', 'transporter'],
    shows: ['transport=transporter.name', 'user=options.auth.user'],
  },
  { name: 'octokit', marks: ['request', 'graphql', 'hook'], shows: ['url=request.endpoint.DEFAULTS.baseUrl'] },
  { name: 'stainless', marks: ['baseURL', 'maxRetries', 'fetch'], shows: ['timeout', 'maxRetries'] },
  {
    name: 'aws-sdk',
    marks: ['middlewareStack', 'config'],
    shows: ['service=config.serviceId'],
  },
  {
    name: 'grpc',
    marks: ['connectivityState', 'defaultAuthority'],
    shows: ['target=target.path', 'connectivityState'],
  },
  {
    name: 'http.Agent',
    marks: ['freeSockets', 'keepAliveMsecs'],
    shows: ['protocol', 'keepAlive', 'maxSockets', 'total=totalSocketCount'],
  },
  {
    name: 'net.Server',
    marks: ['_connections', '_usingWorkers'],
    shows: ['address=_connectionKey', 'connections=_connections'],
  },
  {
    name: 'ws',
    marks: ['_closeFrameReceived', '_readyState'],
    shows: ['url=_url', 'readyState=_readyState', 'closeCode=_closeCode', 'socket=_socket'],
  },
  {
    name: 'socket.io',
    marks: ['nsp', 'handshake'],
    shows: ['id', 'namespace=nsp.name', 'connected', 'remoteAddress=handshake.address', 'data'],
  },
  {
    name: 'superagent',
    marks: ['statusType', 'res', 'req'],
    shows: ['method=request.method', 'url=request.url', 'status', 'headers', 'text'],
  },
  // A framework's application holds its signing keys and all its settings.
  { name: 'koa', marks: ['middleware', 'context', 'subdomainOffset'], shows: ['env', 'proxy'] },
  { name: 'fastify', marks: ['@fastify.hooks'], class: 'Fastify', shows: [] },
  { name: 'hapi', marks: ['_core', 'realm'], shows: ['version', 'url=info.uri'] },
  { name: 'hono', marks: ['router', 'routes', '_basePath'], shows: ['routes=routes#'] },
  { name: 'restify', marks: ['router', 'preChain', 'useChain'], shows: ['name'] },
  { name: 'pino', marks: ['levels', 'onChild'], shows: ['version'] },
  { name: 'winston', marks: ['profilers', 'exitOnError'], shows: ['level', 'defaultMeta'] },
  { name: 'joi', marks: ['$_root', '$_terms'], class: 'Schema', shows: ['type'] },
  { name: 'ajv', marks: ['RULES', '_compilations'], shows: ['errors'] },
];
