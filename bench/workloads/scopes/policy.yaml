# Drop what the IdP may not assert, then admit by what is left.
steps:
  - filterScopes: {}
  - authorize:
      eduPersonScopedAffiliation:
        - '/^(student|staff|faculty)@example\.edu$/'
        - '/^member@(example\.com|partner\.example\.org)$/'
