// Settings in the shapes that common drivers and tools take. The rows are our own, and model-labelled.
// Each line is `name = value`. In a secret row, § stands for a password and ¤ for a long random key; ⏎ is a line end.

export const PASSWORD = 'Zq7marker';
const RANDOM_KEY = 'Zq7mK2xV9bT4nW8cR1yH6dJ3fL5gP0sA';
/** Finds any part of either. */
export const LEAK = /Zq7m/;

function rows(text: string): { name: string; value: string }[] {
  return text
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((line) => {
      const at = line.indexOf(' = ');
      const value = line
        .slice(at + 3)
        .replaceAll('§', PASSWORD)
        .replaceAll('¤', RANDOM_KEY);
      return { name: line.slice(0, at), value: value.replaceAll('⏎', '\n') };
    });
}

/** Secret by what the value holds, under any name. */
export const SECRET_VALUES = rows(String.raw`
# Keys in a URL's path or in a vendor's header
rpc.url = https://mainnet.infura.io/v3/¤
rpc.url = wss://eth-mainnet.g.alchemy.com/v2/§
rpc.url = https://shop.quiknode.pro/¤/
rpc.url = https://rpc.example.org/v1/¤
ping = https://hc-ping.com/§
extra = x-honeycomb-team=§
# JDBC
url = jdbc:oracle:thin:app/§@db:1521/x
url = jdbc:oracle:thin:app/§@//db.example.org:1521/sales
url = jdbc:oracle:oci:app/"a@ §"@sales
url = jdbc:h2:mem:x;PASSWORD=§
url = jdbc:sqlserver://db:1433;databaseName=shop;user=sa;password={a;§};encrypt=true
url = jdbc:sqlserver://db;encrypt=true;trustStorePassword=§
url = jdbc:mysql://db/shop?user=app&password=§
url = jdbc:mysql://(host=db,port=3306,user=app,password=§)/shop
url = jdbc:mysql://db/shop?clientCertificateKeyStorePassword=§
url = jdbc:postgresql://db/shop?sslpassword=§
url = jdbc:db2://db:50000/shop:user=app;password=§;
url = jdbc:teradata://db/USER=app,PASSWORD=§
url = jdbc:derby:shop;bootPassword=§
url = jdbc:snowflake://acme.example.org/?private_key_file_pwd=§
url = jdbc:databricks://dbc.example.org:443;AuthMech=3;UID=token;PWD=§
url = jdbc:datadirect:snowflake:AccountName=acme;User=ada@example.org;Password=§;
# ODBC, ADO.NET and libpq
connection = Server=x;Password=§
connection = Server=x;Password=a §;Database=shop
connection = Driver={ODBC Driver 18 for SQL Server};Server=db;Uid=app;Pwd=§;
connection = Data Source=db; User ID=app; Password = 'it''s §'
connection = Provider=Microsoft.ACE.OLEDB.12.0;Jet OLEDB:Database Password=§;
connection = mssql+pyodbc:///?odbc_connect=UID%3Dapp%3BPWD%3D§
conninfo = host=db port=5432 user=app password=§
conninfo = host=db password='a \' §' dbname=shop
line = db.example.org:5432:shop:app:§
connect = app/§@sales
dsn = app:§@tcp(db:3306)/shop
# URLs
url = postgres://u:§@h/db
url = postgres://u:ab/§@h/db
url = postgres://u:12/§@h/db
url = postgres://u:a#b?§@h/db
url = postgres://u:a@§@h/db
url = postgres://u:a §@h/db
url = postgres://app@server:§@db.example.org/shop
url = postgres://app:§
url = redis://:§@cache:6379/0
url = rediss://default:§@cache:6380
redis = cache:6380,password=§,ssl=True
url = mongodb://app:§@a:27017,b:27017/shop?replicaSet=rs0
url = mongodb+srv://app:§@cluster.example.org/
url = mongodb://db/?authMechanism=MONGODB-AWS&authMechanismProperties=AWS_SESSION_TOKEN:§
url = mongodb://db/?tlsCertificateKeyFilePassword=§
url = amqps://app:§@broker:5671/%2f
url = smtps://ada@example.org:§@mail.example.org:465
proxy = http://ada:§@[::1]:3128
brokers = failover:(tcp://a:61616,tcp://b:61616)?jms.password=§
remote = https://¤@git.example.org/shop.git
sentry.dsn = https://0f3a9c1d7e5b42a8¤@errors.example.org/42
url = https://api.example.org/v1?api_key=§
url = https://maps.example.org/geocode?key=¤
url = https://example.org/callback#access_token=§&state=1
alerts = https://hooks.slack.com/services/T000/B000/¤
# Cloud SDKs
storage = DefaultEndpointsProtocol=https;AccountName=shop;AccountKey=¤==;EndpointSuffix=example.org
bus = Endpoint=sb://shop.example.org/;SharedAccessKeyName=Root;SharedAccessKey=¤=
blob = https://shop.example.org/a?sv=2022-11-02&sp=r&sig=¤%3D
identity = RunAs=App;AppId=shop;TenantId=acme;AppKey=¤
download = https://s3.example.org/a?X-Amz-Expires=60&X-Amz-Signature=¤
profile = [default]⏎aws_secret_access_key = ¤
account = {"type": "service_account", "private_key": "§"}
# Kafka
sasl.jaas.config = org.apache.kafka.common.security.plain.PlainLoginModule required username="app" password="§";
sasl.jaas.config = org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required clientId='a' clientSecret='a §';
jaas = org.apache.kafka.common.security.plain.PlainLoginModule required user_ada="§";
# JVM options and command lines
options = -Xmx1g -Ddb.password=§
options = -Djavax.net.ssl.keyStorePassword=§ -Xms1g
options = -Dhttp.proxyPassword="a §"
options = -Dauth=§
command = keytool -list -storepass §
command = app --password § --verbose
command = app --api-key=§
command = curl -u ada:§ https://example.org
command = curl -H 'X-Api-Key: §' https://example.org
command = mysqldump -h db -p§ shop
command = redis-cli -h cache -a § ping
command = docker login -u ada -p § registry.example.org
command = PGPASSWORD=§ psql shop
command = openssl rsa -passin pass:§
# Other syntaxes
json = {"user":"app","password":"a\"§"}
json = {"secrets": {"db": "§"}}
json = "{\"password\":\"§\"}"
json = [{"name":"DB_PASSWORD","value":"§"}]
yaml = user: app⏎password: a §
yaml = password: |⏎  §
xml = <server><password>a §</password></server>
xml = <property name="password" value="§"/>
php = ['password' => '§']
sql = CREATE USER app IDENTIFIED BY '§'
sql = ALTER ROLE app WITH PASSWORD 'a §'
netrc = machine example.org login ada password §
npmrc = //registry.example.org/:_authToken=§
docker = {"auths":{"registry.example.org":{"auth":"§"}}}
headers = Authorization: Digest username="ada", response="§"
headers = Cookie: theme=dark; sid=§
# Credentials by their form
pem = -----BEGIN PRIVATE KEY-----⏎¤⏎-----END PRIVATE KEY-----
pem = -----BEGIN RSA PRIVATE KEY----- ¤ ¤ -----END RSA PRIVATE KEY-----
pem = -----BEGIN OPENSSH PRIVATE KEY-----⏎¤
pem = -----BEGIN PGP PRIVATE KEY BLOCK-----⏎⏎¤⏎-----END PGP PRIVATE KEY BLOCK-----
header = Bearer §
header = Basic YWRhOnB3Zq7m
header = Token ¤
assertion = eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJhIn0.¤
github = ghp_¤
payments = sk_test_¤
chat = xoxb-¤
ada = $2b$10$¤
ada = {CRYPT}¤{CRYPT},admin
value = ENC(¤)
# Less common drivers and tools
url = jdbc:sap://hana:39015/?user=SYSTEM&password=§
url = jdbc:informix-sqli://db:9088/stores:INFORMIXSERVER=ol;user=app;password=§
url = jdbc:as400://host;naming=system;user=app;password=§
url = jdbc:redshift:iam://cluster:eu-west-1/dev?AccessKeyID=AKIAEXAMPLE&SecretAccessKey=¤
url = jdbc:bigquery://api.example.org:443;OAuthType=2;OAuthAccessToken=§;
url = jdbc:trino://db:443/hive?accessToken=§
url = jdbc:hive2://db:10000/default;ssl=true;sslTrustStore=/a.jks;trustStorePassword=§
url = jdbc:exa:db:8563;user=sys;password=§
url = jdbc:sqlite:file:shop.db?cipher=sqlcipher&key=§
url = r2dbc:pool:postgresql://app:§@db/shop
url = clickhouse://default:§@db:9000/shop
url = nats://§@nats:4222
url = sqlserver://db:1433;database=shop;user=sa;pass=§
url = ldap://dir/dc=example????bindname=cn=admin,x-bindpw=§
url = cloudinary://123456789012345:§@shop
url = https://example.org/feed?auth_token=§
url = https://shop.example.org/api/run?code=¤==
url = https://api.example.org/data?appid=0f3a9c1d7e5b42a8Zq7m9c1d7e5b42a8
url = otpauth://totp/Shop:ada?secret=§&issuer=Shop
endpoint = sftp:files.example.org/in?username=ada&password=RAW(a+§)
share = //files/share -o username=ada,password=§
connection = HostName=hub.example.org;DeviceId=d1;SharedAccessKey=¤=
connection = InstrumentationKey=¤;IngestionEndpoint=https://in.example.org/
connection = Endpoint=https://cfg.example.org;Id=abc;Secret=¤=
connection = DSN=shop;UID=app;PWD={§}
connect = sys/§ as sysdba
command = sqlplus -s app/§ @report.sql
command = sqlcmd -S db -U sa -P §
command = wget --http-password=§ https://example.org
command = smbclient //files/share -U ada%§
command = jarsigner -keypass § app.jar shop
command = vault login hvs.¤
command = kubectl --token § get pods
command = aws configure set aws_secret_access_key ¤
command = net use Z: \\files\share /user:ada /password:§
command = 7z a -p§ backup.7z data
options = -Dspring.datasource.hikari.data-source-properties.password=§
options = -javaagent:jolokia.jar=port=8778,user=ada,password=§
options = -Dotel.exporter.otlp.headers=x-honeycomb-team=¤
OTEL_EXPORTER_OTLP_HEADERS = Authorization=Basic%20YWRhOnB3Zq7m
headers = X-Vault-Token: §
headers = Authorization: AWS4-HMAC-SHA256 Credential=AKIA/20260101, Signature=§
headers = PRIVATE-TOKEN=§
toml = [database]⏎pass = "§"
hcl = provider "x" { client_secret = "§" }
python = {'user': 'app', 'passwd': '§'}
java = DataSource{user=app, password=§}
jwk = {"kty":"oct","k":"¤"}
jwk = {"kty":"EC","crv":"P-256","x":"abc","d":"¤"}
htpasswd = ada:$apr1$ab$¤
wireguard = [Peer]⏎PresharedKey = ¤=
sql = CREATE LOGIN app WITH PASSWORD = N'§'
conf = rootpw §
url = redis://§@cache:6379
conn = password	§
repos = https://ada:§@nexus.example.org/public@id=nexus@snapshots
`);

/** Secret by the name. */
const SECRET_NAMES = rows(String.raw`
OTEL_EXPORTER_OTLP_HEADERS = x-honeycomb-team=§
OTEL_EXPORTER_OTLP_TRACES_HEADERS = x-vendor=§
pagerduty.routing_key = §
PROXY_PASS = §
password.encryption = §
password = 1234
password = true
dbPwd = §
storepass = §
keypass = §
encryption.key = §
auth = §
_auth = §
DB_PASS = §
PGPASSWORD = §
db.pw = §
rootpw = §
bindpw = §
requirepass = §
masterauth = §
password2 = §
password.prod = §
passwords.ada = §
secrets.db = §
passwordHash = §
spring.datasource.password = §
spring.security.oauth2.client.registration.shop.client-secret = §
spring.cloud.vault.app-role.secret-id = §
encrypt.key = §
ssl.keystore.key = §
ssl.key.password = §
ssl.truststore.password = §
basic.auth.user.info = ada:§
AWS_SECRET_ACCESS_KEY = ¤
AWS_SESSION_TOKEN = ¤
AZURE_STORAGE_KEY = ¤
fs.azure.account.key.shop.blob.example.org = ¤
Ocp-Apim-Subscription-Key = §
apikey = §
X-API-KEY = §
api.keys = §,§
privateKey = §
signingKey = §
SECRET_KEY_BASE = §
APP_KEY = base64:¤=
license.key = §
stripe.key = §
key = ¤
tls.key = ¤
client-key-data = ¤
refreshToken = §
java.naming.security.credentials = §
smtp.creds = §
Authorization = §
auth.header = §
cookie = sid=§
keystore.pin = 1234
wifi.psk = §
hash.salt = §
wallet.mnemonic = abandon ability §
snmp.community = §
webhook.url = https://example.org/hook/§
token.ttl = §
secret.name = ¤
password.store = §
log.db.password = password
DD_API_KEY = §
NEW_RELIC_LICENSE_KEY = §
MYSQL_PWD = §
REDISCLI_AUTH = §
RABBITMQ_ERLANG_COOKIE = §
jasypt.encryptor.password = §
sonar.login = ¤
gpg.passphrase = §
mail.kennwort = §
twilio.authToken = §
db.passw = §
ldap.bindCredential = §
fernet_key = §
consul.gossip.encrypt = ¤=
aes.iv = ¤
recovery.codes = §,§
token.refresh = §
pinCode = 1234
slack.signing = ¤
truststore.pwd.encrypted = §
`);

export const SECRETS = [...SECRET_VALUES, ...SECRET_NAMES];

export const HARMLESS = rows(String.raw`
# Names that only describe a secret
token.ttl = 3600
token.expiry = 15m
tokenLifetime = PT1H
accessTokenValiditySeconds = 600
token.bucket.capacity = 100
token.type = Bearer
token.header = X-Auth-Token
token.issuer = https://login.example.org
max_tokens = 4096
tokensUsed = 17
password.minLength = 8
password.max-age = 90 days
password.policy = strict
password.encoder = org.springframework.security.crypto.password.Pbkdf2PasswordEncoder
password.hash.algorithm = PBKDF2WithHmacSHA256
password.reset.url = https://example.org/reset
passwordParameter = j_password
POSTGRES_PASSWORD_FILE = /run/secrets/db
allowEmptyPassword = false
secret.rotation.enabled = true
secretName = shop-tls
org.apache.felix.configadmin.plugin.interpolation.secretsdir = /run/secrets
credentials.provider = com.amazonaws.auth.DefaultAWSCredentialsProviderChain
GOOGLE_APPLICATION_CREDENTIALS_PATH = /etc/shop/account.json
basic.auth.credentials.source = USER_INFO
sasl.oauthbearer.token.endpoint.url = https://login.example.org/oauth2/token
delegation.token.max.lifetime.ms = 604800000
api.key.header.name = X-Api-Key
privateKeyPath = /etc/ssl/private/shop.pem
encryption.key.size = 256
# Words that only look alike
tokenizer = standard
secretary = Ada
passwordless = true
bypass = cache
compass = north
passive = true
passthrough = all
author = Ada Lovelace
authority = https://login.example.org
keyboard = dvorak
keyspace = shop
keywords = red,green
monkey = capuchin1
ping = 30
path = /var/lib/shop
design = flat
gpio.pin = 17
# Keys that open nothing
key = value
sort.key = created_at
partition.key = tenant2026
routingKey = orders.eu1created
cache.key.prefix = shop:v2
primaryKey = id
key.serializer = org.apache.kafka.common.serialization.StringSerializer
key.alias = server
tls.key = etc/tls/agent.key
ssl.key = /etc/ssl/private/shop
ssl.keystore.location = /etc/kafka/client.jks
ssl.keystore.type = PKCS12
publicKey = ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIK2xV9bT4nW8cR1y ada@laptop
# How to log in
mail.smtp.auth = true
auth = none
auth.method = oidc
auth.user = ada
authSource = admin
oauth.client.id = shop
java.naming.security.authentication = simple
sasl.mechanism = SCRAM-SHA-512
security.protocol = SASL_SSL
cookie.name = sid
session.timeout = 30m
jwt.issuer = shop
sasl.kerberos.principal = kafka/broker1.example.org@EXAMPLE.ORG
sasl.jaas.config = com.sun.security.auth.module.Krb5LoginModule required useKeyTab=true storeKey=true keyTab="/etc/kafka/client.keytab";
# Addresses
url = jdbc:oracle:thin:@db:1521/x
url = jdbc:oracle:thin:@//db.example.org:1521/sales
url = jdbc:oracle:thin:/@wallet
url = jdbc:h2:mem:x;DB_CLOSE_DELAY=-1
url = jdbc:h2:mem:x;USER=sa;PASSWORD=
url = jdbc:sqlserver://db:1433;user=ada@example.org;authentication=ActiveDirectoryIntegrated
url = jdbc:mysql://db:3306/shop?allowPublicKeyRetrieval=true&useSSL=false
url = jdbc:postgresql://db/shop?sslmode=verify-full&sslkey=/etc/ssl/client.key
url = postgres://app@db:5432/shop
url = mongodb://a:27017,b:27017/shop?authSource=admin&authMechanism=SCRAM-SHA-256
url = redis://cache:6379/0
url = amqp://broker:5672/%2f
url = http://auth:8080/token
url = http://[::1]:8080/health
url = https://example.org:8443/users/ada@example.org
url = https://example.org/?contact=ada@example.org
url = http://registry:4873/@shop/cart
url = ssh://git@git.example.org:22/shop.git
url = service:jmx:rmi:///jndi/rmi://localhost:1099/karaf-root
url = file:///C:/shop/data
remote = git@git.example.org:acme/shop.git
bootstrap.servers = auth:9092,token:9092
contact = mailto:ada@example.org
from = Ada <ada@example.org>
connection = Server=db;Database=shop;Integrated Security=SSPI;Persist Security Info=False
conninfo = host=db port=5432 user=app passfile=/etc/shop/pgpass
storage = UseDevelopmentStorage=true
arn = arn:aws:secretsmanager:eu-west-1:123456789012:secret:shop
image = registry.example.org/shop/auth:1.4
image = nginx:1.27@sha256:0f3a9c1d7e5b42a80f3a9c1d7e5b42a8
package = @shop/cart@1.2.3
action = actions/checkout@v4
feature = mvn:org.apache.karaf.features/standard/4.4.6/xml/features
# Options, text and other values
options = -Xmx1g -Dtoken.ttl=60 -Dfile.encoding=UTF-8
options = -Djavax.net.ssl.trustStore=/etc/ssl/trust.jks -XX:+UseG1GC
command = docker run -u 1000:1000 -p 8080:80 shop
command = mysql -h db -P3306 shop
command = app --password-file /run/secrets/db
json = {"user":"app","tokenTtl":60}
message = Your password has expired
message = Bearer token is missing
plan = Basic plan
certificate = -----BEGIN CERTIFICATE-----⏎MIIBszCCAVmgAwIBAgIU⏎-----END CERTIFICATE-----
pem = -----BEGIN PUBLIC KEY-----⏎MFkwEwYHKoZIzj0CAQYI⏎-----END PUBLIC KEY-----
commit = 0f3a9c1d7e5b42a80f3a9c1d7e5b42a80f3a9c1d
tenant = 72f988bf-86f1-41af-91ab-2d7cd011db47
cron = 0 */5 * * * ?
layout = %d{ISO8601} | %-5p | %m%n
# Less common drivers and tools
url = jdbc:sap://hana:39015/?encrypt=true&validateCertificate=false
url = jdbc:hive2://db:10000/default;principal=hive/_HOST@EXAMPLE.ORG;auth=kerberos
url = jdbc:sqlite:/var/lib/shop/shop.db?foreign_keys=on
url = jdbc:mariadb://db/shop?credentialType=AWS-IAM
url = jdbc:postgresql://db/shop?user=app&ApplicationName=shop
url = https://login.example.org/authorize?response_type=token&client_id=shop
url = https://example.org/search?q=password+reset
url = https://example.org/.well-known/jwks.json
url = s3a://bucket/keys/2026/part-0001
url = abfss://data@shop.dfs.example.org/raw
url = wss://example.org:8443/socket?room=a@b
url = sip:ada@pbx.example.org:5060
endpoint = kafka:orders?brokers=a:9092&groupId=shop&keyDeserializer=org.example.Keys
endpoint = timer:tick?period=1000
connection = Server=tcp:db.example.org,1433;Authentication=Active Directory Managed Identity;Encrypt=True
connection = DSN=shop;Trusted_Connection=yes
command = rsync -a ada@backup:/srv/shop /mnt
command = ssh -p 2222 -i /etc/shop/id_ed25519 ada@host
command = mkdir -p /run/secrets
command = docker login --username ada --password-stdin
command = psql -h db -U app --no-password shop
options = -XX:MaxRAMPercentage=75 -Djava.security.egd=file:/dev/./urandom
options = -Dcom.sun.management.jmxremote.authenticate=false -Dcom.sun.management.jmxremote.password.file=/etc/jmx.pw
options = -Djava.security.auth.login.config=/etc/kafka/jaas.conf
options = --max-old-space-size=4096 --enable-source-maps
filter = (&(objectClass=person)(uid=%u))
dn = cn=admin,dc=example,dc=org
query = SELECT password FROM users WHERE name = ?
headers = Content-Type: application/json
cors.allowedHeaders = Authorization,Content-Type,X-Api-Key
cors.allowCredentials = true
Access-Control-Allow-Credentials = true
withCredentials = false
csrf.token.cookie.secure = true
token.refresh.threshold = 0.8
token.audience = shop-api
token.signing.algorithm = RS256
jwt.expiration = 86400
jwt.public.key.location = classpath:public.pem
jwks.uri = https://login.example.org/keys
password.require.special = true
password.bcrypt.strength = 12
password.expiry.warning.days = 14
password.lockout = 5
login.password.placeholder = Your password
secrets.engine = kv
vault.secret.mount = kv
secret.namespace = production
kms.key.id = alias/shop
ssl.keymanager.algorithm = SunX509
ssl.key.store.type = JKS
keyStore = /etc/shop/store.p12
redis.key.separator = :
api.key.required = true
auth.enabled = true
auth.provider = keycloak
encryption.enabled = false
encryption.prefix = {CRYPT}
num_tokens = 256
tokenization.mode = word
pass.rate = 0.95
seed = 42
cassandra.seeds = 10.0.0.1,10.0.0.2
license = Apache-2.0
token.renew = true
token.rotation = true
token.validation = strict
token.delimiter = ,
tokensPerMinute = 1000
password.minSpecial = 1
password.reset.subject = Reset your password
password.hashing = bcrypt
forgotPassword.link = https://example.org/forgot
secrets.refresh = 60
credentials.profile = default
time = 12:30@home
org.ops4j.pax.url.mvn.repositories = https://repo1.example.org/maven2@id=central, https://repo.example.org:8443/snapshots@id=apache@snapshots@noreleases
repos = http://nexus:8081/repository/public@id=nexus
repos = file:${'$'}{karaf.home}/system@id=system.repository@snapshots
repos = file:/opt/karaf/system@id=system.repository@snapshots
repos = file:system@id=system
password_encryption = scram-sha-256
PasswordAuthentication = no
token.bucket.rate = 100/s
amqp.routing_key = orders.created
api.url = https://api.example.org/v2/subscriptionNotifications
`);

/** Harmless, but masked: a secret can have the same name or the same shape. */
export const MASKED_IN_DOUBT = rows(String.raw`
proxy_pass = http://backend:8080
login.error = Wrong password: please try again
`);
