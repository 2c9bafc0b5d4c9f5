# Not one of the three users.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [user4@example.edu]
    eduPersonPrincipalName: [alee@example.edu]
    mail: [ann.lee@example.edu]
    givenName: [Ann]
    sn: [Lee]
    displayName: [Ann Lee]
    eduPersonAffiliation: [member, staff, employee]
    eduPersonScopedAffiliation: [member@example.edu, staff@example.edu, employee@example.edu]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:it-services:staff', 'app:gitlab:users', 'list:announcements']
    schacHomeOrganization: [example.edu]
    schacUserStatus: ['urn:mace:terena.org:userStatus:example.edu:mail:active']

# The status is not active.
- idp: https://login.partner.example.org/idp
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    uid: [bkowalcz@partner.example.org]
    eduPersonPrincipalName: [bkowalcz@partner.example.org]
    mail: [bogdan.kowalczyk@partner.example.org]
    givenName: [Bogdan]
    sn: [Kowalczyk]
    displayName: [Bogdan Kowalczyk]
    eduPersonAffiliation: [member, student]
    eduPersonScopedAffiliation: [member@partner.example.org, student@partner.example.org]
    eduPersonEntitlement: ['urn:mace:dir:entitlement:common-lib-terms', 'urn:mace:partner.example.org:vpn']
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/low']
    isMemberOf: ['org:physics:student', 'list:seminars', 'app:gitlab:users', 'list:announcements']
    schacHomeOrganization: [partner.example.org]
    schacUserStatus:
      - urn:mace:terena.org:userStatus:partner.example.org:mail:active
      - urn:mace:terena.org:userStatus:example.org:service:expired

# Neither attribute is released.
- idp: https://idp.example.edu/idp/shibboleth
  sp: https://wiki.example.edu/shibboleth
  authn: {contextClassRef: 'urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport'}
  attributes:
    eduPersonPrincipalName: [cokonkwo@example.edu]
    mail: [chiamaka.okonkwo@example.edu]
    givenName: [Chiamaka]
    sn: [Okonkwo]
    displayName: [Chiamaka Okonkwo]
    eduPersonAffiliation: [member, faculty, employee]
    eduPersonScopedAffiliation: [member@example.edu, faculty@example.edu, employee@example.edu]
    eduPersonEntitlement:
      - urn:mace:dir:entitlement:common-lib-terms
      - urn:mace:example.edu:storage:basic
      - urn:mace:example.edu:printing
    eduPersonAssurance: ['https://refeds.org/assurance', 'https://refeds.org/assurance/IAP/medium']
    isMemberOf: ['org:chemistry:faculty', 'app:gitlab:users', 'app:calendar:users', 'building:north-campus', 'list:seminars']
    schacHomeOrganization: [example.edu]
