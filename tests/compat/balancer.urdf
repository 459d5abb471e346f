<?xml version="1.0"?>
<!-- A box above two wheels. -->
<robot name="balancer" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <link name="body">
    <collision><origin xyz="0 0 0.2"/><geometry><box size="0.1 0.2 0.4"/></geometry></collision>
    <inertial><origin xyz="0 0 0.2"/><mass value="4"/><inertia ixx="0.067" iyy="0.057" izz="0.017"/></inertial>
  </link>
  <xacro:macro name="wheel" params="name y">
    <joint name="${name}" type="continuous">
      <parent link="body"/><child link="${name}_tyre"/><origin xyz="0 ${y} 0"/><axis xyz="0 1 0"/>
    </joint>
    <link name="${name}_tyre">
      <collision><origin rpy="${pi / 2} 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry></collision>
      <inertial><mass value="0.3"/><inertia ixx="0.0005" iyy="0.001" izz="0.0005"/></inertial>
    </link>
  </xacro:macro>
  <xacro:wheel name="left" y="0.15"/>
  <xacro:wheel name="right" y="-0.15"/>
</robot>
