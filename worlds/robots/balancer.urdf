<?xml version="1.0"?>
<!-- Two wheels under a tall body, with a head that holds its angle. -->
<robot name="balancer" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="orange"><color rgba="0.95 0.44 0.11 1"/></material>
  <material name="slate"><color rgba="0.25 0.29 0.35 1"/></material>

  <link name="body">
    <visual><origin xyz="0 0 0.2" rpy="0 0 0"/><geometry><box size="0.1 0.22 0.4"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0 0 0.2" rpy="0 0 0"/><geometry><box size="0.1 0.22 0.4"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0.2" rpy="0 0 0"/>
      <mass value="3"/>
      <inertia ixx="0.052" iyy="0.043" izz="0.015" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="neck" type="revolute">
    <parent link="body"/>
    <child link="head"/>
    <origin xyz="0 0 0.42"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1" upper="1" effort="2" velocity="4"/>
  </joint>
  <link name="head">
    <visual><origin xyz="0.01 0 0.03" rpy="0 0 0"/><geometry><box size="0.12 0.14 0.06"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0.01 0 0.03" rpy="0 0 0"/><geometry><box size="0.12 0.14 0.06"/></geometry></collision>
    <inertial>
      <origin xyz="0.01 0 0.03" rpy="0 0 0"/>
      <mass value="0.3"/>
      <inertia ixx="0.0006" iyy="0.0005" izz="0.0009" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <xacro:macro name="wheel" params="name side">
    <joint name="${name}_wheel" type="continuous">
      <parent link="body"/>
      <child link="${name}_tyre"/>
      <origin xyz="0 ${side * 0.135} 0"/>
      <axis xyz="0 1 0"/>
      <limit effort="2.5" velocity="50"/>
    </joint>
    <link name="${name}_tyre">
      <visual><origin xyz="0 0 0" rpy="${pi / 2} 0 0"/><geometry><cylinder radius="0.08" length="0.03"/></geometry><material name="slate"/></visual>
      <collision><origin xyz="0 0 0" rpy="${pi / 2} 0 0"/><geometry><cylinder radius="0.08" length="0.03"/></geometry></collision>
      <inertial>
        <origin xyz="0 0 0" rpy="${pi / 2} 0 0"/>
        <mass value="0.3"/>
        <inertia ixx="0.0005" iyy="0.0005" izz="0.001" ixy="0" ixz="0" iyz="0"/>
      </inertial>
    </link>
  </xacro:macro>
  <xacro:wheel name="left" side="1"/>
  <xacro:wheel name="right" side="-1"/>
</robot>
