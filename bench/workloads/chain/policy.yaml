# A service provider's whole chain, as authproc.php has it.
steps:
  - rename: {use: [oid2name]}
  - filterScopes: {}
  - authorize:
      eduPersonScopedAffiliation:
        - '/^(student|staff|faculty)@example\.edu$/'
        - '/^member@(example\.com|partner\.example\.org)$/'
  - limit: [eduPersonPrincipalName, eduPersonScopedAffiliation, eduPersonEntitlement, mail, displayName, givenName, sn]
