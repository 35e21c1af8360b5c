<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-syncline-model">
    <comment>Syncline model</comment>
    <sub-class-of type="text/plain"/>
    <icon name="syncline"/>
    <!-- Other programs use this extension too, so it yields to theirs unless the content is ours. -->
    <glob pattern="*.ron" weight="40"/>
    <magic><match type="string" offset="0" value="("><match type="string" offset="4:5" value="format: "/></match></magic>
  </mime-type>
  <mime-type type="application/x-scade-project">
    <comment>SCADE project</comment>
    <sub-class-of type="application/xml"/>
    <icon name="syncline"/>
    <glob pattern="*.etp"/>
  </mime-type>
  <mime-type type="application/x-scade-model">
    <comment>SCADE model</comment>
    <sub-class-of type="application/xml"/>
    <icon name="syncline"/>
    <glob pattern="*.xscade"/>
  </mime-type>
  <mime-type type="text/x-scade">
    <comment>Scade text</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.scade"/>
  </mime-type>
  <mime-type type="text/x-lustre">
    <comment>Lustre program</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.lus"/>
  </mime-type>
  <mime-type type="text/x-prelude">
    <comment>Prelude program</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="*.plu"/>
  </mime-type>
</mime-info>
