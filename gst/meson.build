subdir('meta')
subdir('elements')
subdir('tool')
