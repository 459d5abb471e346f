<?xml version="1.0"?>
<!-- Two rods on a post. The argument `length` is that of each rod. -->
<robot name="arm" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="length" default="0.3"/>
  <xacro:property name="length" value="$(arg length)"/>
  <xacro:macro name="rod" params="name joint parent at">
    <joint name="${joint}" type="revolute">
      <parent link="${parent}"/><child link="${name}"/><origin xyz="${at}"/><axis xyz="0 0 1"/>
      <limit lower="-2" upper="2" velocity="1.5"/>
    </joint>
    <link name="${name}">
      <collision><origin xyz="${length / 2} 0 0"/><geometry><box size="${length} 0.04 0.04"/></geometry></collision>
      <inertial><origin xyz="${length / 2} 0 0"/><mass value="1"/><inertia ixx="0.001" iyy="0.01" izz="0.01"/></inertial>
    </link>
  </xacro:macro>
  <link name="post"/>
  <xacro:rod name="upper" joint="shoulder" parent="post" at="0 0 0.3"/>
  <xacro:rod name="lower" joint="elbow" parent="upper" at="${length} 0 0"/>
  <joint name="flange" type="fixed"><parent link="lower"/><child link="tool"/><origin xyz="${length} 0 0"/></joint>
  <link name="tool"/>
</robot>
