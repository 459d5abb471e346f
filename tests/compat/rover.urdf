<?xml version="1.0"?>
<!-- Two driven wheels and a ball caster. The argument `mass` is that of the body. -->
<robot name="rover" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <material name="orange"><color rgba="0.95 0.44 0.11 1"/></material>
  <material name="slate"><color rgba="0.25 0.29 0.35 1"/></material>

  <xacro:arg name="mass" default="6"/>
  <xacro:property name="mass" value="$(arg mass)"/>

  <link name="body">
    <visual><origin xyz="-0.08 0 0.03" rpy="0 0 0"/><geometry><box size="0.4 0.26 0.12"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="-0.08 0 0.03" rpy="0 0 0"/><geometry><box size="0.4 0.26 0.12"/></geometry></collision>
    <inertial>
      <origin xyz="-0.08 0 0.03" rpy="0 0 0"/>
      <mass value="${mass}"/>
      <inertia ixx="${0.007 * mass}" iyy="${0.015 * mass}" izz="${0.019 * mass}" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="caster_mount" type="fixed">
    <parent link="body"/>
    <child link="caster"/>
    <origin xyz="-0.23 0 -0.05"/>
  </joint>
  <link name="caster">
    <visual><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry><material name="slate"/></visual>
    <collision><origin xyz="0 0 0" rpy="0 0 0"/><geometry><sphere radius="0.03"/></geometry></collision>
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0"/>
      <mass value="0.1"/>
      <inertia ixx="4e-05" iyy="4e-05" izz="4e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <xacro:macro name="wheel" params="name side">
    <joint name="${name}_wheel" type="continuous">
      <parent link="body"/>
      <child link="${name}_tyre"/>
      <origin xyz="0 ${side * 0.155} 0"/>
      <axis xyz="0 1 0"/>
      <limit effort="2" velocity="20"/>
    </joint>
    <link name="${name}_tyre">
      <visual><origin xyz="0 0 0" rpy="${pi / 2} 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry><material name="slate"/></visual>
      <collision><origin xyz="0 0 0" rpy="${pi / 2} 0 0"/><geometry><cylinder radius="0.08" length="0.04"/></geometry></collision>
      <inertial>
        <origin xyz="0 0 0" rpy="${pi / 2} 0 0"/>
        <mass value="0.4"/>
        <inertia ixx="0.0007" iyy="0.0007" izz="0.0013" ixy="0" ixz="0" iyz="0"/>
      </inertial>
    </link>
  </xacro:macro>
  <xacro:wheel name="left" side="1"/>
  <xacro:wheel name="right" side="-1"/>
</robot>
