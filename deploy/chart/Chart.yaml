apiVersion: v2
name: wabridge
description: WhatsApp Business webhooks in, normalized events on Kafka out
type: application
version: 1.1.0
kubeVersion: ">=1.27.0-0"
