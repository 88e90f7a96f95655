# yaml-language-server: $schema=../facilities/barbican.schema.json

properties:
  host: ${env.HOST:-127.0.0.1}
  port: ${env.PORT:-3000}
  # With none, each email is built and logged, and goes nowhere.
  smtpUrl: ${env.SMTP_URL:-}
  pollMs: 1000

components:
  HttpServer:
    parameters: { host: '${host}', port: '${port}' }
  DeliveryWorker:
    parameters: { pollMs: '${pollMs}' }
  mailer:
    parameters: { smtpUrl: '${smtpUrl}', from: news@example.com }

environments:
  # A free port, no mail server, and no waiting about.
  demo:
    properties: { host: 127.0.0.1, port: 0, smtpUrl: '', pollMs: 50 }
