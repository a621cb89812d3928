"""What is wrong or doubtful in a network, a disruption or a campaign."""
