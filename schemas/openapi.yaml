openapi: 3.1.0
info:
  title: wabridge routes
  version: "1"
  description: |
    Takes WhatsApp webhooks and writes them to Kafka. A 200 means that everything in the request is durable.

    A provider's routes exist only when its credential is set. A trailing slash is accepted, never redirected,
    and `Content-Type` is ignored. The records that come of a request are described in `asyncapi.json`.
    `WABRIDGE_BASE_PATH` puts the routes of the public listener under a prefix too.

    An operation's 405 is what its path answers to a method that is not listed. Left out are the answers to malformed
    HTTP, whose code is `request_malformed`, and Go's profiler, which `WABRIDGE_PPROF` puts under `/debug/pprof/` on the admin listener.
servers:
  - url: http://127.0.0.1:8080
    description: The public listener.

paths:
  /:
    get: &root
      summary: Whether the bridge should be sent requests, for a load balancer that can ask only the public port
      tags: [Admin]
      responses:
        "200":
          description: It should. The answer has no body.
        "404": { $ref: "#/components/responses/NotFound" }
        "431": { $ref: "#/components/responses/TooManyHeaders" }
        "503": { $ref: "#/components/responses/NotReady" }
    head: *root

  /webhook: &meta
    get: &handshake
      summary: Meta's handshake
      tags: [Meta]
      security:
        - metaVerifyToken: []
      parameters:
        - name: hub.mode
          in: query
          required: true
          schema: { type: string, const: subscribe }
        - name: hub.challenge
          in: query
          required: true
          description: The text to send back.
          schema: { type: string }
      responses:
        "200":
          description: The challenge.
          headers:
            X-Content-Type-Options:
              schema: { type: string, const: nosniff }
          content:
            text/plain:
              schema: { type: string }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "405": { $ref: "#/components/responses/MethodNotAllowed" }
        "431": { $ref: "#/components/responses/TooManyHeaders" }
    post: &metaPost
      summary: Webhooks from Meta
      tags: [Meta]
      security:
        - metaSignature: []
      requestBody: { $ref: "#/components/requestBodies/Envelope" }
      responses:
        "200": { $ref: "#/components/responses/Durable" }
        "400": { $ref: "#/components/responses/Unreadable" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "403": { $ref: "#/components/responses/Forbidden" }
        "404": { $ref: "#/components/responses/NotFound" }
        "405": { $ref: "#/components/responses/MethodNotAllowed" }
        "408": { $ref: "#/components/responses/Timeout" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "431": { $ref: "#/components/responses/TooManyHeaders" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /webhook/meta: *meta
  /webhook/meta/{endpoint}:
    parameters: &endpoint
      - $ref: "#/components/parameters/endpoint"
    get: *handshake
    post: *metaPost

  /webhook/enablex:
    post: &enablex
      summary: Webhooks from EnableX
      tags: [Resellers]
      security:
        - enablexBasic: []
      requestBody: { $ref: "#/components/requestBodies/EnableX" }
      responses: &resellerResponses
        "200": { $ref: "#/components/responses/Durable" }
        "400": { $ref: "#/components/responses/Unreadable" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "405": { $ref: "#/components/responses/MethodNotAllowed" }
        "408": { $ref: "#/components/responses/Timeout" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "431": { $ref: "#/components/responses/TooManyHeaders" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /webhook/enablex/{endpoint}:
    parameters: *endpoint
    post: *enablex

  /webhook/ycloud:
    post: &ycloud
      summary: Webhooks from YCloud and its white labels
      tags: [Resellers]
      security:
        - ycloudSignature: []
        - ycloudToken: []
      requestBody: { $ref: "#/components/requestBodies/YCloud" }
      responses: *resellerResponses
  /webhook/ycloud/{endpoint}:
    parameters: *endpoint
    post: *ycloud

  /webhook/relay:
    post: &relay
      summary: Webhooks from resellers that forward Meta's envelope, and 360dialog's partner events
      tags: [Resellers]
      security:
        - relayBearer: []
        - relayBasic: []
        - relayToken: []
      requestBody: { $ref: "#/components/requestBodies/Relay" }
      responses: *resellerResponses
  /webhook/relay/{endpoint}:
    parameters: *endpoint
    post: *relay

  /webhook/twilio:
    post: &twilio
      summary: Messages and status callbacks from Twilio
      tags: [Resellers]
      security:
        - twilioSignature: []
      requestBody: { $ref: "#/components/requestBodies/Twilio" }
      responses:
        "200":
          description: As for the other routes, but the answer is an empty TwiML document, so that Twilio sends the user nothing.
          content:
            text/xml:
              schema: { type: string }
        "400": { $ref: "#/components/responses/Unreadable" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "405": { $ref: "#/components/responses/MethodNotAllowed" }
        "408": { $ref: "#/components/responses/Timeout" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "431": { $ref: "#/components/responses/TooManyHeaders" }
        "503": { $ref: "#/components/responses/Unavailable" }
  /webhook/twilio/{endpoint}:
    parameters: *endpoint
    post: *twilio

  /webhook/infobip:
    post: &infobip
      summary: Webhooks from Infobip
      description: An endpoint that is a phone in `WABRIDGE_NUMBERS` stands for the business number where a body names none.
      tags: [Resellers]
      security:
        - infobipBasic: []
        - infobipToken: []
      requestBody: { $ref: "#/components/requestBodies/Infobip" }
      responses: *resellerResponses
  /webhook/infobip/{endpoint}:
    parameters: *endpoint
    post: *infobip

  /healthz:
    servers: &admin
      - url: http://127.0.0.1:8081
        description: The admin listener.
    get: &healthz
      summary: Whether the process is alive
      tags: [Admin]
      responses:
        "200":
          description: It is.
          content: &text
            text/plain:
              schema: { type: string }
        "405": &onlyForReading
          description: The route takes only GET and HEAD.
          content: *text
    head: *healthz
  /readyz:
    servers: *admin
    get: &readyz
      summary: Whether the bridge should be sent requests
      tags: [Admin]
      responses:
        "200":
          description: It should.
          content: *text
        "405": *onlyForReading
        "503":
          description: It should not. The body gives the cause.
          content: *text
    head: *readyz
  /metrics:
    servers: *admin
    get: &metrics
      summary: Prometheus metrics
      tags: [Admin]
      responses:
        "200":
          description: The metrics.
          content: *text
        "405": *onlyForReading
    head: *metrics

components:
  securitySchemes:
    metaVerifyToken:
      type: apiKey
      in: query
      name: hub.verify_token
      description: One of `WABRIDGE_META_VERIFY_TOKEN`.
    metaSignature:
      type: apiKey
      in: header
      name: X-Hub-Signature-256
      description: "`sha256=` and the hex HMAC-SHA256 of the body's bytes, keyed with one of `WABRIDGE_META_APP_SECRET`."
    enablexBasic:
      type: http
      scheme: basic
      description: "`WABRIDGE_ENABLEX_USERNAME` and `WABRIDGE_ENABLEX_PASSWORD`."
    ycloudSignature:
      type: apiKey
      in: header
      name: YCloud-Signature
      description: >-
        `t=<Unix seconds>,s=<hex>`, where `s` is the HMAC-SHA256 of `<t>.<body>`, keyed with one of
        `WABRIDGE_YCLOUD_SECRET`. `WABRIDGE_YCLOUD_SIGNATURE_HEADER` renames the header.
    ycloudToken:
      type: apiKey
      in: query
      name: token
      description: "`WABRIDGE_YCLOUD_URL_TOKEN`, for a white label that does not sign."
    relayBearer:
      type: http
      scheme: bearer
      description: One of `WABRIDGE_RELAY_TOKEN`.
    relayBasic:
      type: http
      scheme: basic
      description: Any username, with one of `WABRIDGE_RELAY_TOKEN` as the password.
    relayToken:
      type: apiKey
      in: query
      name: token
      description: One of `WABRIDGE_RELAY_TOKEN`.
    twilioSignature:
      type: apiKey
      in: header
      name: X-Twilio-Signature
      description: >-
        The base64 HMAC-SHA1 of one of `WABRIDGE_PUBLIC_URL`, the path and query as sent, and the sorted form, keyed with
        one of `WABRIDGE_TWILIO_AUTH_TOKEN`. `X-Twilio-Webhooks-Signature-Settings` may name HMAC-SHA256 instead.
    infobipBasic:
      type: http
      scheme: basic
      description: "`WABRIDGE_INFOBIP_USERNAME` and `WABRIDGE_INFOBIP_PASSWORD`."
    infobipToken:
      type: apiKey
      in: query
      name: token
      description: "`WABRIDGE_INFOBIP_URL_TOKEN`."

  parameters:
    endpoint:
      name: endpoint
      in: path
      required: true
      description: A label of the sender's choice, copied into each event. No signature covers it.
      schema: { type: string, pattern: "^[A-Za-z0-9._-]{1,64}$" }

  # These are the shapes that the bridge splits. It refuses no authentic body for its shape.
  requestBodies:
    Envelope:
      required: true
      content:
        application/json:
          schema: &envelope
            type: object
            properties:
              object: { type: string, const: whatsapp_business_account }
              entry:
                type: array
                items:
                  type: object
                  properties:
                    id: { type: string }
                    time: { type: integer }
                    changes:
                      type: array
                      items:
                        type: object
                        properties:
                          field: { type: string }
                          value: { type: object }
    EnableX:
      required: true
      content:
        application/json:
          schema:
            type: object
            properties:
              business_phone: { type: string }
              messages: { type: array, items: { type: object } }
              contacts: { type: array, items: { type: object } }
              statuses: { type: array, items: { type: object } }
    YCloud:
      required: true
      content:
        application/json:
          schema:
            type: object
            description: One event. Its payload is under a key that depends on its type.
            properties:
              id: { type: string }
              type: { type: string }
              apiVersion: { type: string }
              createTime: { type: string, format: date-time }
    Relay:
      required: true
      content:
        application/json:
          schema:
            anyOf:
              - *envelope
              - type: object
                description: An event for a partner of 360dialog.
                properties:
                  id: { type: string }
                  event: { type: string }
                  data: { type: object }
    Twilio:
      required: true
      content:
        application/x-www-form-urlencoded:
          schema:
            type: object
            description: One message or status. There are many more parameters.
            properties:
              MessageSid: { type: string }
              MessageStatus: { type: string }
              From: { type: string }
              To: { type: string }
              Body: { type: string }
    Infobip:
      required: true
      content:
        application/json:
          schema:
            type: object
            description: A batch of messages or reports, a change of a template, or a notification.
            properties:
              results: { type: array, items: { type: object } }
              messageTemplateId: { type: [string, integer] }
              content: { type: object }

  responses:
    Durable:
      description: >-
        Everything is in Kafka or in the spool. What could not be read is kept as a dead letter, since sending it
        again would not help. The answer has no body.
    Unreadable:
      description: The body broke off (`body_unreadable`). Nothing was written.
      content: &refusal
        application/json:
          schema: { $ref: "#/components/schemas/Refusal" }
    Unauthorized:
      description: >-
        The sender is not authenticated (`credential_missing`, `credential_malformed`, `credential_wrong`), or
        YCloud's signature is out of date (`timestamp_stale`). Nothing was written.
      content: *refusal
    Forbidden:
      description: >-
        The handshake (`handshake_refused`), the sender's address (`address_not_allowed`) or its certificate
        (`client_certificate_refused`) was refused. Nothing was written.
      content: *refusal
    NotFound:
      description: There is no such route (`not_found`), or the provider has no credential set (`provider_off`).
      content: *refusal
    MethodNotAllowed:
      description: The route does not take this method (`method_not_allowed`).
      content: *refusal
    Timeout:
      description: The body came too slowly (`body_timeout`). Nothing was written.
      content: *refusal
    TooLarge:
      description: The body is over `WABRIDGE_MAX_BODY_BYTES` (`body_too_large`). Nothing was written.
      content: *refusal
    TooManyHeaders:
      description: >-
        The request has over 200 header lines, or headers over `WABRIDGE_MAX_HEADER_BYTES` (`too_many_headers`).
        Over HTTP/2 the second gets a line of HTML instead. Nothing was written.
      content: *refusal
    NotReady:
      description: The bridge should not be sent requests (`not_ready`). Only `/readyz` gives the cause.
      content: *refusal
    Unavailable:
      description: >-
        The request was not durable in time (`not_durable`), the spool is full (`spool_full`) or too much is in
        flight (`overloaded`). Some events may have been written; a retry gives them the same ids.
      headers:
        Retry-After:
          description: The seconds to wait.
          schema: { type: integer }
      content: *refusal

  schemas:
    Refusal:
      type: object
      required: [error, message]
      properties:
        error:
          type: string
          description: A stable code. Each response lists its own.
        message:
          type: string
          description: The cause in words, which may change between releases.
