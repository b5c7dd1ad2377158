<?xml version="1.0"?>
<!-- SPDX-License-Identifier: MIT -->
<labwc_config>
  <touch deviceName="Newhaven FT5426 Touchscreen" mapToOutput="Unknown-1"/>

  <!-- This gives the whole panel to one program, here wev. -->
  <windowRules>
    <windowRule identifier="wev">
      <action name="MoveToOutput" output="Unknown-1"/>
      <action name="ToggleFullscreen"/>
    </windowRule>
  </windowRules>
</labwc_config>
