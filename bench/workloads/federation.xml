<?xml version="1.0" encoding="UTF-8"?>
<EntitiesDescriptor xmlns="urn:oasis:names:tc:SAML:2.0:metadata" xmlns:shibmd="urn:mace:shibboleth:metadata:1.0">

  <EntityDescriptor entityID="https://idp.example.edu/idp/shibboleth">
    <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <Extensions>
        <shibmd:Scope regexp="false">example.edu</shibmd:Scope>
        <shibmd:Scope regexp="false">students.example.edu</shibmd:Scope>
      </Extensions>
      <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
          Location="https://idp.example.edu/idp/profile/SAML2/Redirect/SSO"/>
    </IDPSSODescriptor>
  </EntityDescriptor>

  <EntityDescriptor entityID="https://sso.example.com/saml2/idp">
    <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <Extensions>
        <shibmd:Scope regexp="false">example.com</shibmd:Scope>
      </Extensions>
      <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
          Location="https://sso.example.com/saml2/idp/SSOService.php"/>
    </IDPSSODescriptor>
  </EntityDescriptor>

  <EntityDescriptor entityID="https://login.partner.example.org/idp">
    <IDPSSODescriptor protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol">
      <SingleSignOnService Binding="urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
          Location="https://login.partner.example.org/sso"/>
    </IDPSSODescriptor>
  </EntityDescriptor>

</EntitiesDescriptor>
