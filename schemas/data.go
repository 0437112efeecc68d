package schemas

import (
	"encoding/json"
	"fmt"
)

// Data is the typed data of an event: a pointer to one of this package's types, for a type switch.
type Data interface{ isData() }

// Untyped is data whose shape this release does not know. A later release may give it a type.
type Untyped map[string]json.RawMessage

// DecodeData reads e.Data into the type for the event's kind and, for a [KindChange], its field.
// Keys that the type lacks, or has in another letter case, are ignored and remain in e.Data.
// A known key of the wrong type is an error, which only the first release wrote.
func (e Event) DecodeData() (Data, error) {
	data := e.NewData()
	if err := unmarshal(e.Data, data); err != nil {
		return nil, fmt.Errorf("decode data of event %s: %w", e.ID, err)
	}
	return data, nil
}

// NewData returns an empty value of the type that [Event.DecodeData] gives.
func (e Event) NewData() Data {
	switch e.Kind {
	case KindMessage:
		return new(Message)
	case KindStatus:
		return new(Status)
	case KindError:
		return new(Error)
	case KindEcho:
		return new(Echo)
	case KindCall:
		return new(Call)
	case KindUserAction:
		return new(UserAction)
	case KindContact:
		return new(ContactSync)
	case KindPreference:
		return new(Preference)
	case KindConversion:
		return new(Conversion)
	case KindGroup:
		return new(GroupUpdate)
	case KindChange:
		return emptyChange(e.Field)
	default:
		return new(Untyped)
	}
}

func emptyChange(field string) Data {
	switch field {
	case "account_alerts":
		return new(AccountAlert)
	case "account_review_update":
		return new(AccountReviewUpdate)
	case "account_settings_update":
		return new(AccountSettingsUpdate)
	case "account_update":
		return new(AccountUpdate)
	case "business_capability_update":
		return new(BusinessCapabilityUpdate)
	case "business_username_updates":
		return new(BusinessUsernameUpdate)
	case "flows":
		return new(FlowUpdate)
	case "history":
		return new(HistoryChunk)
	case "message_template_components_update":
		return new(TemplateComponentsUpdate)
	case "message_template_quality_update":
		return new(TemplateQualityUpdate)
	case "message_template_status_update":
		return new(TemplateStatusUpdate)
	case "messaging_handovers":
		return new(Handover)
	case "partner_solutions":
		return new(PartnerSolutionUpdate)
	case "payment_configuration_update":
		return new(PaymentConfigurationUpdate)
	case "phone_number_name_update":
		return new(PhoneNumberNameUpdate)
	case "phone_number_quality_update":
		return new(PhoneNumberQualityUpdate)
	case "security":
		return new(SecurityUpdate)
	case "template_category_update":
		return new(TemplateCategoryUpdate)
	case "template_correct_category_detection":
		return new(TemplateCategoryDetection)
	case "user_id_update":
		return new(UserIDUpdate)
	default:
		return new(Untyped)
	}
}

// The receivers are pointers so that a type switch on a value, which would never match, does not compile.

func (*AccountAlert) isData()               {}
func (*AccountReviewUpdate) isData()        {}
func (*AccountSettingsUpdate) isData()      {}
func (*AccountUpdate) isData()              {}
func (*BusinessCapabilityUpdate) isData()   {}
func (*BusinessUsernameUpdate) isData()     {}
func (*Call) isData()                       {}
func (*ContactSync) isData()                {}
func (*Conversion) isData()                 {}
func (*Echo) isData()                       {}
func (*Error) isData()                      {}
func (*FlowUpdate) isData()                 {}
func (*GroupUpdate) isData()                {}
func (*Handover) isData()                   {}
func (*HistoryChunk) isData()               {}
func (*Message) isData()                    {}
func (*PartnerSolutionUpdate) isData()      {}
func (*PaymentConfigurationUpdate) isData() {}
func (*PhoneNumberNameUpdate) isData()      {}
func (*PhoneNumberQualityUpdate) isData()   {}
func (*Preference) isData()                 {}
func (*SecurityUpdate) isData()             {}
func (*Status) isData()                     {}
func (*TemplateCategoryDetection) isData()  {}
func (*TemplateCategoryUpdate) isData()     {}
func (*TemplateComponentsUpdate) isData()   {}
func (*TemplateQualityUpdate) isData()      {}
func (*TemplateStatusUpdate) isData()       {}
func (*Untyped) isData()                    {}
func (*UserAction) isData()                 {}
func (*UserIDUpdate) isData()               {}
