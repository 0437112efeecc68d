package main

import "encoding/json"

// The parts of AsyncAPI 3 and of its Kafka bindings that the document uses.
type (
	asyncAPI struct {
		Version    string               `json:"asyncapi"`
		Info       info                 `json:"info"`
		Servers    map[string]server    `json:"servers"`
		Channels   map[string]channel   `json:"channels"`
		Operations map[string]operation `json:"operations"`
		Components components           `json:"components"`
	}
	info struct {
		Title       string `json:"title"`
		Version     string `json:"version"`
		Description string `json:"description"`
	}
	server struct {
		Host        string `json:"host"`
		Protocol    string `json:"protocol"`
		Description string `json:"description"`
	}
	channel struct {
		Address     string                 `json:"address"`
		Description string                 `json:"description"`
		Parameters  map[string]reference   `json:"parameters"`
		Bindings    bindings[topicBinding] `json:"bindings"`
		Messages    map[string]message     `json:"messages"`
	}
	message struct {
		Summary     string                  `json:"summary"`
		ContentType string                  `json:"contentType"`
		Bindings    bindings[recordBinding] `json:"bindings"`
		Headers     *schema                 `json:"headers"`
		Payload     *schema                 `json:"payload"`
		Examples    []example               `json:"examples,omitempty"`
	}
	example struct {
		Name    string            `json:"name"`
		Summary string            `json:"summary,omitempty"`
		Headers map[string]string `json:"headers"`
		Payload json.RawMessage   `json:"payload"`
	}
	operation struct {
		Action  string    `json:"action"`
		Channel reference `json:"channel"`
	}
	components struct {
		Parameters map[string]parameter `json:"parameters"`
		Schemas    map[string]*schema   `json:"schemas"`
	}
	parameter struct {
		Description string `json:"description"`
		Default     string `json:"default"`
	}
	reference struct {
		Ref string `json:"$ref"`
	}

	bindings[Binding topicBinding | recordBinding] struct {
		Kafka Binding `json:"kafka"`
	}
	topicBinding struct {
		Partitions    int                `json:"partitions"`
		Configuration topicConfiguration `json:"topicConfiguration"`
		Version       string             `json:"bindingVersion"`
	}
	topicConfiguration struct {
		RetentionMillis int64 `json:"retention.ms"`
	}
	recordBinding struct {
		Key     *schema `json:"key"`
		Version string  `json:"bindingVersion"`
	}
)
