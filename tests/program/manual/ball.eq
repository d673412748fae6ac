model ball
  parameter g = 9.81
  variable height = 0, speed = 5
  der(height) = speed
  der(speed) = -g
end
