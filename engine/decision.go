package engine

// Decision is the answer to a Request. The zero Decision denies.
//
// Its maps and slices may be shared with the request and the engine: copy
// them before changing them.
type Decision struct {
	Allowed bool

	// Attributes are the ones to believe. A denial has none. As in a request,
	// an entry without values stands for no attribute.
	Attributes map[string][]string
	// Removed are the values that keep, filterScopes and limit steps dropped.
	// A denial has none.
	Removed []Removal

	// Step is the name of the step that denied; "step 3" for a third step
	// without a name; "" if the request was refused before the first step.
	Step string
	// Reason says why, for the operator. It holds no attribute values.
	Reason string
	// Page is what the step wants the denied user to see.
	Page Page
	// Err is set if the engine denied because it could not decide.
	Err error
}

// Removal is a value that a step dropped.
type Removal struct {
	Step      string `json:"step"`
	Attribute string `json:"attribute"`
	Value     string `json:"value"`
	Reason    string `json:"reason"`
}

// Page holds a step's options for the page that a denied user sees.
type Page struct {
	// RejectMsg is the operator's HTML, by language.
	RejectMsg map[string]string `json:"reject_msg,omitempty"`
	// HideErrorURL leaves out the link to the IdP's help page (errorURL: false).
	HideErrorURL bool `json:"hide_error_url,omitempty"`
	// AllowReauthentication offers a fresh login as someone else.
	AllowReauthentication bool `json:"allow_reauthentication,omitempty"`
	// User is the first value of the step's show_user_attribute. It is plain text.
	User string `json:"user,omitempty"`
}
