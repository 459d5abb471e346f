<?xml version="1.0"?>
<!-- A slab with a fan at each corner. -->
<robot name="multirotor" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <link name="body">
    <collision><geometry><box size="0.3 0.3 0.06"/></geometry></collision>
    <inertial><mass value="0.8"/><inertia ixx="0.006" iyy="0.006" izz="0.012"/></inertial>
  </link>
  <xacro:macro name="fan" params="name x y">
    <joint name="${name}_mount" type="fixed"><parent link="body"/><child link="${name}"/><origin xyz="${x} ${y} 0"/></joint>
    <link name="${name}"/>
  </xacro:macro>
  <xacro:fan name="fan_1" x="0.12" y="0.12"/>
  <xacro:fan name="fan_2" x="-0.12" y="0.12"/>
  <xacro:fan name="fan_3" x="-0.12" y="-0.12"/>
  <xacro:fan name="fan_4" x="0.12" y="-0.12"/>
</robot>
