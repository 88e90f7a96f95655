# yaml-language-server: $schema=../../../barbican.schema.json
include: [base.json]
properties:
  host: '${env.SMTP_HOST:-localhost}'
components:
  smtp:
    type: ./fix.cjs#FixedSender
    lifestyle: transient
    parameters:
      host: ${host}
      port: 25
      secure: false
      version: 1.10
      signature: Zoë at the café
  archive:
    type: ./fix.cjs#Archive
    service: ./fix.cjs#Archive
    default: true
    lifestyle: { pooled: { initial: 1, max: 4 } }
  Newsletter:
    use: { EmailSender: smtp }
    tagged: [dispatch]
environments:
  production:
    properties: { host: mail.internal }
