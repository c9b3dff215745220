"""What holds across patients, overall and in each region?"""
