"""Network in, Plan out. Internal: programs use the names that `netwright` exports."""
